"use strict";

// Draws each canvas from the rows that the server has put in its data-chart.
const DAY = 86_400_000;
const STEPS = [1, 5, 15, 60, 180, 360, 720, 1440, 2880, 10_080, 40_320, 161_280, 524_160].map((minutes) => minutes * 60_000);
const DASHES = [[], [6, 3], [2, 2], [8, 3, 2, 3]];

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();
const isTime = (value) => /^\d{4}-\d\d-\d\d(T.*Z)?$/.test(value);
const stamp = (millis) => new Date(millis).toISOString().slice(0, 16).replace("T", " ");

// Ticks fall on whole hours and days of UTC, which a plain linear scale would not know of.
function timeAxis(panel) {
  const times = panel.rows.map((row) => Date.parse(row[0]));
  const known = (end) => end && end > "1000" && end < "9000";
  const min = known(panel.from) ? Date.parse(panel.from) : Math.min(...times);
  const max = Math.max(min + 60_000, known(panel.to) ? Date.parse(panel.to) : Math.max(...times));
  const daily = panel.rows.every((row) => row[0].length === 10);
  const step = STEPS.find((each) => (max - min) / each <= 9 && (!daily || each >= DAY)) ?? STEPS.at(-1);
  return {
    type: "linear", min, max, grid: { display: false },
    afterBuildTicks: (axis) => {
      axis.ticks = [];
      for (let value = Math.ceil(min / step) * step; value <= max; value += step) axis.ticks.push({ value });
    },
    ticks: { maxRotation: 0, align: "inner", callback: (value) => (value % DAY === 0 ? stamp(value).slice(0, 10) : stamp(value).slice(11)) },
  };
}

function draw(canvas) {
  const panel = JSON.parse(canvas.dataset.chart);
  const holds = (type) => panel.columns.map((_, i) => i).filter((i) => i > 0 && panel.rows.some((row) => typeof row[i] === type));
  const points = panel.chart === "timeline";
  const sideways = panel.chart === "bar";
  const timed = (points || panel.chart === "line") && panel.rows.every((row) => isTime(row[0]));
  const series = holds("number").slice(0, points ? 1 : undefined);
  const datasets = series.map((column, i) => ({
    label: panel.columns[column].replaceAll("_", " "),
    data: panel.rows.map((row) => (timed ? { x: Date.parse(row[0]), y: row[column] } : row[column])),
    borderColor: colour(`--series-${i % 6}`),
    backgroundColor: colour(`--series-${i % 6}`) + (points ? "80" : ""),
    borderDash: DASHES[i % DASHES.length],
    borderWidth: panel.chart === "line" || points ? 1.6 : 0,
    borderRadius: 3,
    maxBarThickness: 44,
    pointRadius: points ? 6 : panel.rows.length < 40 ? 2.5 : 0,
  }));
  // The same width for every value axis keeps charts that are stacked in step.
  const values = { beginAtZero: true, border: { display: false }, afterFit: (axis) => sideways || (axis.width = 56) };
  const labels = timed ? timeAxis(panel) : { grid: { display: false }, ticks: { autoSkip: !sideways } };
  Chart.getChart(canvas)?.destroy();
  new Chart(canvas, {
    type: points ? "scatter" : panel.chart === "line" ? "line" : "bar",
    data: { labels: timed ? undefined : panel.rows.map((row) => String(row[0])), datasets },
    options: {
      animation: false,
      maintainAspectRatio: false,
      indexAxis: sideways ? "y" : "x",
      interaction: { mode: points ? "nearest" : "index", intersect: false, axis: sideways ? "y" : points ? "xy" : "x" },
      scales: sideways ? { x: values, y: labels } : { x: labels, y: values },
      plugins: {
        legend: { display: series.length > 1, align: "end", labels: { boxHeight: 2 } },
        tooltip: {
          callbacks: {
            title: (items) => (timed ? stamp(items[0].parsed.x) : items[0].label),
            label: (item) => `${item.dataset.label}: ${panel.rows[item.dataIndex][series[item.datasetIndex]]?.toLocaleString("en")}`,
            footer: (items) => holds("string").map((column) => panel.rows[items[0].dataIndex][column]),
          },
        },
      },
    },
  });
}

function drawAll() {
  Chart.defaults.color = colour("--quiet");
  Chart.defaults.borderColor = colour("--line");
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  document.querySelectorAll("canvas[data-chart]").forEach(draw);
}

drawAll();
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawAll);
