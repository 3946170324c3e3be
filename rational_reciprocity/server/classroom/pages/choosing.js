// What a phone says about a choice: how a δ feels, and whether the server has the choice.
/* exported describeChoice, describeTies, exactly, feltSum */

// Rounding more than this would make a sum look wrong, or two values look tied.
function exactly(value) {
  return `${Number(value.toFixed(4))}`.replace("-", "−");
}

function feltSum(delta, own, theirs) {
  return `${exactly(1 - delta)}×${exactly(own)} + ${exactly(delta)}×${exactly(theirs)}`;
}

// `values` has a row for each own action, and a column for each of the partner's.
function describeTies(values) {
  const habits = ["cooperates", "defects"];
  const tied = habits.filter((_, column) => values[0][column] === values[1][column]);
  if (!tied.length) return "";
  const partner = `one who always ${tied.join(" or always ")}`;
  return ` Against ${partner}, both actions feel the same. In such a tie it defects.`;
}

function inWords(choice) {
  return typeof choice === "string" ? `to ${choice}` : `δ = ${choice.toFixed(2)}`;
}

// `saved` is the server's choice, `waiting` is on its way, and `dialled` is the slider's δ.
// Each may be null. The state is "none", "waiting" or "saved".
function describeChoice({ saved, waiting, dialled, isKept, isBlocked }) {
  if (waiting !== null) {
    const delay = isBlocked ? "Your teacher's computer cannot save it yet." : "Keep this page open.";
    return { state: "waiting", text: `Sending your choice ${inWords(waiting)}… ${delay}` };
  }
  if (saved === null) return { state: "none", text: "You have not chosen yet." };
  if (dialled !== null && dialled !== saved) {
    return { state: "none", text: `Your choice is still ${inWords(saved)}.` };
  }
  const verb = isKept ? "keep" : "chose";
  return { state: "saved", text: `✓ You ${verb} ${inWords(saved)}. You may change it.` };
}
