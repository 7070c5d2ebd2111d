// Download the chart above a button, on white whatever the app's theme.
if (!window.exactalphaCharts) {
  window.exactalphaCharts = true;
  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-chart-format]");
    if (!button) return;
    let around = button;
    while (!around.querySelector(".js-plotly-plot")) around = around.parentElement;
    const chart = around.querySelector(".js-plotly-plot");
    const axis = { gridcolor: "#e8e8e8", zerolinecolor: "#cccccc", automargin: true };
    const layout = {
      ...JSON.parse(JSON.stringify(chart.layout)),
      template: { layout: { xaxis: axis, yaxis: axis } },
      font: { family: "Helvetica, Arial, sans-serif", size: 13, color: "#222222" },
      paper_bgcolor: "#ffffff",
      plot_bgcolor: "#ffffff",
      selections: [],
    };
    const format = button.dataset.chartFormat;
    window.Plotly.downloadImage(
      { data: chart.data, layout },
      {
        format,
        filename: button.dataset.chartName,
        width: chart.clientWidth,
        height: chart.clientHeight,
        scale: format === "png" ? 3 : 1,
      },
    );
  });
}
