// What the page's symbols and terms mean, in words that need no course.
const DELTA = "δ (delta) is how much an agent cares about its partner's points. At 0 only its own count, and at 0.5 both count alike. In a group, it cares about the others' average.";
const LATTICE = "A lattice is a grid on which each agent plays with its neighbours.";
const WELL_MIXED = "In a well-mixed population, pairs or groups are drawn anew in each generation.";
const BOUNDED = "Bounded agents inherit a fixed move, and play it against everyone. Rational ones inherit δ, and work out their move.";
const RECOGNITION = "Recognition is the chance that an agent sees its partner's δ.";
const SEED = "The seed picks the run's luck. The same seed and settings give the same run again.";

// These explain themselves wherever the page's running text has them.
const TERMS = {
  δ: DELTA,
  lattice: LATTICE,
  "well-mixed": WELL_MIXED,
  bounded: BOUNDED,
  replicator: "The replicator dynamics calculate what an endless, well-mixed population would do, without any luck.",
  seed: SEED,
  recognition: RECOGNITION,
  asynchronous: "With asynchronous timing, agents are replaced one at a time, and not all at once.",
  synergy: "With synergy above 1, each contribution adds more to the pot than the one before.",
};

// A control that is not listed here shows its parameter's help.
const CONTROLS = {
  game: "What the agents play. Each game comes with its own payoffs.",
  R: "In a dilemma, R is the reward: what each player gets when both cooperate.",
  S: "In a dilemma, S is the sucker's payoff: what you get for cooperating with someone who defects.",
  T: "In a dilemma, T is the temptation: what you get for defecting against someone who cooperates.",
  P: "In a dilemma, P is the punishment: what each player gets when both defect.",
  beta: "β (beta) is how much points matter for having offspring. At 0 they do not matter at all.",
  mutation_rate: "ν (nu) is the chance that an offspring differs from its parent.",
  structure: `Who plays with whom. ${LATTICE} ${WELL_MIXED} The others are networks.`,
  agent_type: BOUNDED,
  seed: SEED,
  initial_delta: `Everyone's δ at the start, or “uniform” for random ones. ${DELTA}`,
  recognition: `${RECOGNITION} If it does not, it assumes in a 2×2 game that the partner is average. In other games, it does what is best on average over all the partners that it might have.`,
  perception_noise: "How far an agent typically misjudges its partner's δ.",
};

const PATTERN = new RegExp(`(δ|\\b(?:${Object.keys(TERMS).join("|")})\\b)`, "i");

// The text in pieces. The first mention of each term has its `meaning`.
function withMeanings(text) {
  const seen = new Set();
  return text.split(PATTERN).map((words, i) => {
    const term = words.toLowerCase();
    const isNew = i % 2 && !seen.has(term) && seen.add(term);
    return { words, meaning: isNew ? TERMS[term] : null };
  });
}

module.exports = { CONTROLS, withMeanings };
