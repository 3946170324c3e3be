import shutil
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image, ImageSequence

from rational_reciprocity import ReciprocityModel, palette
from rational_reciprocity.plots import arrangements
from rational_reciprocity.plots.overview import draw_run

RUN = "run --n-agents 16 --mutation-rate 0.3 --seed 1 --generations 6"
OWN = """
from rational_reciprocity import RationalAgent, ReciprocityModel, Trait

class Tall(RationalAgent):
    height_in_cm = Trait("uniform", low=100, high=200)

class Interrupted(ReciprocityModel):
    def step(self):
        if self.generation == 3:
            raise KeyboardInterrupt
        super().step()
"""


def frames_of(name):
    with Image.open(name) as movie:
        return [np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(movie)]


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")]
)
def test_the_plot_is_what_its_name_says(shell, name, start):
    assert shell(f"{RUN} --plot {name}")[0] == 0
    assert Path(name).read_bytes().startswith(start)


def test_the_plot_holds_the_collected_data():
    model = ReciprocityModel(n_agents=16, mutation_rate=0.3, collect_distribution=True, rng=1)
    model.run(6)
    data = model.datacollector.get_model_vars_dataframe()
    axes = draw_run(model, "", "delta", with_population=True).axes
    assert np.array_equal(
        [line.get_ydata() for line in axes[0].lines], data[["cooperation", "mean_delta"]].T
    )
    (picture,) = (image for ax in axes for image in ax.images)
    assert np.array_equal(picture.get_array().ravel(), model.deltas)


def test_each_frame_shows_its_generation_and_the_data_stays_the_same(shell):
    shell(f"{RUN} --out plain.csv")
    assert shell(f"{RUN} --out filmed.csv --movie a.gif --colour-by personality")[0] == 0
    assert Path("filmed.csv").read_text() == Path("plain.csv").read_text()

    model, frames = ReciprocityModel(n_agents=16, mutation_rate=0.3, rng=1), frames_of("a.gif")
    colours = [np.rint(255 * np.array(to_rgb(c))) for c in palette.PERSONALITY_COLOURS.values()]
    assert len(frames) == 7
    for frame in frames:
        areas = np.array([(frame == colour).all(axis=2).sum() for colour in colours])
        assert areas.all()  # the legend has each
        counts = np.bincount(model.personalities, minlength=4)
        assert list(np.rint(16 * areas / areas.sum())) == list(counts)
        assert (frame[0, 0] == 255).all()
        model.step()


def test_ctrl_c_keeps_the_pictures_so_far_with_own_classes_on_a_graph(shell):
    Path("own.py").write_text(OWN)
    own = "--model own.py:Interrupted --agent-type rational+own.py:Tall --structure scale_free"
    assert shell(f"{RUN} {own} --colour-by height_in_cm --movie a.gif --plot a.png")[0] == 130
    assert (len(frames_of("a.gif")), len(frames_of("a.png"))) == (4, 1)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_an_mp4(shell):
    assert "Recorded 7 frames" in shell(f"{RUN} --movie a.mp4 --collect-every 0")[1]
    assert Path("a.mp4").read_bytes()[4:8] == b"ftyp"


def test_a_graph_that_is_too_large_leaves_the_curves(shell, monkeypatch, caplog):
    monkeypatch.setattr(arrangements, "MAX_NODES", 15)
    status, _, errors = shell(f"{RUN} --structure small_world --plot a.png")
    assert (status, len(frames_of("a.png"))) == (0, 1)
    assert "only the curves" in caplog.text + errors


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--plot a.gif", "ends in .png, .pdf or .svg"),
        ("--movie a.avi", "ends in .gif or .mp4"),
        ("--movie a.mp4", "needs ffmpeg"),
        ("--movie taken.gif", "--force"),
        ("--movie nowhere/a.gif", "Cannot write"),
        ("--plot a.png --collect-every 0", "nothing for --plot"),
        ("--plot a.png --collect-every 7", "from 1 to 6"),
        ("--movie a.gif --colour-by class", "Choose from personality, delta"),
        ("--colour-by payoff", "nothing to colour"),
        ("--movie a.gif --structure small_world", "too large to draw"),
    ],
)
def test_refusals_come_before_the_run(shell, monkeypatch, flags, message):
    monkeypatch.setitem(matplotlib.rcParams, "animation.ffmpeg_path", "no-such-program")
    monkeypatch.setattr(arrangements, "MAX_NODES", 15)
    monkeypatch.setattr(ReciprocityModel, "run", lambda *_: pytest.fail("It ran."))
    Path("taken.gif").touch()
    status, _, errors = shell(f"{RUN} {flags}")
    assert (status, [path.name for path in Path().iterdir()]) == (2, ["taken.gif"])
    assert message in errors
