import pytest

from rational_reciprocity.cli import main


def lines(capsys, words):
    assert main(["game", *words.split()]) == 0
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def test_the_dilemma(capsys):
    out = lines(capsys, "-R 4.1")
    assert out[1].startswith("Class dominance")
    assert out[2].startswith("δ_C 0.18 ")
    assert out[3].startswith("δ_D 0.2 ")
    assert out[6:9] == [
        "0 ≤ δ ≤ 0.18 unconditional defector",
        "0.18 < δ ≤ 0.2 conditional cooperator",
        "0.2 < δ ≤ 1 unconditional cooperator",
    ]


def test_an_encounter_by_hand(capsys):
    # A leaves B indifferent: 0.25·4.1 + 0.75·0.975 = 0.25·4.025 + 0.75·1.
    out = lines(capsys, "--deltas 0.19 0.195")
    assert "values the outcomes at R = 4.1, S = 0.975, T = 4.025, P = 1" in out
    assert "cooperates with probability 0.25, and earns 2.763 on average" in out
    pure = lines(capsys, "--deltas 0.19 0.195 --equilibrium payoff-dominant")
    assert "both cooperate" in " ".join(pure)


def test_a_threshold_at_zero_gets_its_own_line(capsys):
    assert "δ = 0 unconditional defector" in lines(capsys, "-R 5")


def test_a_game_without_thresholds(capsys):
    assert "δ_C none (T = S, so δ changes nothing)" in lines(capsys, "-T 0")


@pytest.mark.parametrize(
    ("words", "message"),
    [("--deltas 0 1.5", "not 1.5"), ("-R nan", "R must be"), ("--game stag", "Unknown game")],
)
def test_bad_input(capsys, words, message):
    assert main(["game", *words.split()]) == 2
    out, err = capsys.readouterr()
    assert not out
    assert message in err
