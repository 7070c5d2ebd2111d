"""From rows to dated series: dates, numbers, units, and wide and long shapes."""
