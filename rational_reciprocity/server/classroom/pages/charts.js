// The projector's pictures. `size` is that of the page's type, in pixels.
function frame(size, xName, yName) {
  const axis = (name, gap) => ({ name, nameLocation: "middle", nameGap: gap * size, axisLabel: { fontSize: size } });
  return {
    animation: false,
    textStyle: { fontSize: size, color: "#1b2430" },
    grid: { left: 5 * size, right: size, top: 1.5 * size, bottom: 3.5 * size },
    xAxis: axis(xName, 2),
    yAxis: axis(yName, 3.6),
  };
}

function cooperationChart(rounds, size) {
  const option = frame(size, "Round", "Cooperated");
  const isNewR = (game, index) => game.R !== rounds[index - 1]?.game.R;
  option.xAxis.data = rounds.map(({ number, game }, index) => (isNewR(game, index) ? `${number}\nR = ${game.R}` : `${number}`));
  Object.assign(option.xAxis.axisLabel, { interval: 0, fontSize: 0.8 * size, lineHeight: size });
  option.xAxis.nameGap += 0.5 * size;
  Object.assign(option.yAxis, { min: 0, max: 1, interval: 0.25 }).axisLabel.formatter = percent;
  const label = { show: true, position: "top", fontSize: size * Math.min(1, 14 / rounds.length), formatter: ({ value }) => percent(value) };
  const data = rounds.map(({ cooperation }) => cooperation);
  return { ...option, series: [{ type: "bar", color: "#009e73", barMaxWidth: 5 * size, label, data }] };
}

// A dot for each δ that was chosen, which is larger if several chose it.
function earningsChart({ game, points: dots }, kinds, size) {
  const option = frame(size, "How much they care, δ", "Points a game");
  const payoffs = Object.values(game);
  Object.assign(option.xAxis, { min: 0, max: Math.max(0.5, Math.ceil(10 * dots.at(-1).delta) / 10), axisLine: { onZero: false } });
  Object.assign(option.yAxis, { min: Math.floor(Math.min(...payoffs)), max: Math.ceil(Math.max(...payoffs)) });
  const data = dots.map(({ delta, payoff, count, kind }) => ({
    value: [delta, payoff],
    symbolSize: size * count ** 0.35,
    itemStyle: { color: kinds[kind].colour, opacity: 0.9, borderColor: "#1b2430" },
  }));
  return { ...option, series: [{ type: "scatter", data, clip: false }] }; // Clipping loses a dot on the edge.
}

function drawCells(canvas, owners, colourOf) {
  const context = canvas.getContext("2d");
  owners.forEach((owner, cell) => {
    context.fillStyle = colourOf.get(owner);
    context.fillRect(cell % canvas.width, Math.floor(cell / canvas.width), 1, 1);
  });
}
