"""How each test reads: its sentences and table cells. A test without a write-up gets the plain one."""
