"""What is particular to one provider's files."""
