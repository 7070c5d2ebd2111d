"""The papers' simulation tables, run again. `published/` holds their figures as printed, misprints too."""
