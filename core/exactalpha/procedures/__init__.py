"""The tests, one public function each."""
