"""Results in Plotly figures."""
