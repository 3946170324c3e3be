"""Agents who may enjoy another's loss: python examples/spite.py"""

from rational_reciprocity import RationalAgent, ReciprocityModel, Trait


class Spiteful(RationalAgent):
    """The paper's agent, with a δ that can fall below zero."""

    delta = Trait(initial=0.0, low=-1.0, high=1.0)


def main() -> None:
    for reward in (3.5, 4.5):
        model = ReciprocityModel(R=reward, agent_type=Spiteful, rng=1)
        model.run(3_000)
        spiteful = (model.deltas < 0).mean()
        print(f"R = {reward}: cooperation {model.cooperation:.2f}, spiteful {spiteful:.2f}")


if __name__ == "__main__":
    main()
