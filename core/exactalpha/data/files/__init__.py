"""From the bytes of a file to datasets: named columns whose cells are not yet interpreted."""
