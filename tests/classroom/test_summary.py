"""The teacher's PDF summary, checked by what its pages hold before they are saved."""

import itertools
import re
from dataclasses import replace

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex

from rational_reciprocity import Game
from rational_reciprocity.server.classroom.activities import Evolution
from rational_reciprocity.server.classroom.store import ClassroomRound
from rational_reciprocity.server.classroom.summary import (
    summarise_lesson,
    summary_pages,
    summary_pdf,
)
from rational_reciprocity.server.classroom.views import PERSONALITY_STYLES

from .conftest import DILEMMA, play

C = "cooperate"
D = "defect"
DELTAS = [0, 0.15, 0.15, 0.6]
KEY = {style["label"]: style["colour"].lower() for style in PERSONALITY_STYLES.values()}


def pages_of(room):
    return list(summary_pages(summarise_lesson(room)))


def texts_of(page):
    """What is written on the page itself, and the names below its charts' bars."""
    ticks = [label for ax in page.axes for label in ax.get_xticklabels()]
    return [text.get_text() for text in page.texts + ticks]


def prose_of(pages):
    return " ".join(text for page in pages for text in texts_of(page))


def rounds_on(pages):
    return [int(number) for number in re.findall(r"Round (\d+)", prose_of(pages))]


def bars_of(ax):
    """The name, the length and the printed number of each horizontal bar."""
    return [
        (name.get_text(), pytest.approx(bar.get_width()), number.get_text())
        for name, bar, number in zip(ax.get_yticklabels(), ax.patches, ax.texts, strict=True)
    ]


def key_of(page):
    (legend,) = page.legends
    return {patch.get_label(): to_hex(patch.get_facecolor()) for patch in legend.get_patches()}


def save_run(room, deltas, shares, generation=300, game=DILEMMA, hidden=False):
    """An "evolve" round that has ended with these shares."""
    number = len(room.store.rounds) + 1
    run = ClassroomRound(number, "evolve", game, hidden, 1, False, generation)
    results = {student: {"share": share} for student, share in enumerate(shares)}
    room.store.save_round(replace(run, choices=dict(enumerate(deltas)), results=results))


def assert_tidy(page):
    """Nothing comes near the paper's edge, and no chart, text or key touches another."""
    renderer = FigureCanvasAgg(page).get_renderer()
    parts = page.axes + page.texts + page.legends
    boxes = {part: part.get_tightbbox(renderer) for part in parts}
    printable = page.bbox.padded(-0.4 * page.dpi)
    for part, box in boxes.items():
        assert printable.count_contains(box.corners()) == 4, part
    for first, second in itertools.combinations(parts, 2):
        assert not boxes[first].overlaps(boxes[second]), (first, second)


@pytest.fixture
def lesson(new_room):
    """The thirteen rounds of docs/teaching.md."""
    room = new_room(phones=4)
    for actions in ([C, C, C, D], [C, C, D, D], [D, D, D, D]):
        play(room, "hand", actions)
    for _ in range(5):
        play(room, "care", DELTAS)
    play(room, "care", DELTAS, R=3)
    for _ in range(2):
        play(room, "care", DELTAS, hidden=True)
    save_run(room, DELTAS, [0.1, 0.4, 0.3, 0.2])
    save_run(room, DELTAS, [0.8, 0, 0, 0.2], generation=120, hidden=True)
    return room


def test_the_lesson_has_all_its_rounds_on_two_numbered_pages(lesson):
    pages = pages_of(lesson)
    assert sorted(rounds_on(pages)) == list(range(1, 14))
    for number, page in enumerate(pages, start=1):
        assert f"Page {number} of 2" in texts_of(page)
        assert_tidy(page)


def test_the_file_has_every_page_in_a4(lesson):
    pdf = summary_pdf(summarise_lesson(lesson))
    sizes = re.findall(rb"/MediaBox \[ 0 0 (\d+)\S* (\d+)\S* \]", pdf)
    assert sizes == [(b"595", b"841"), (b"595", b"841")]


def test_bars_and_dots_show_the_results(lesson):
    by_hand, first_care_round, *_ = pages_of(lesson)[0].axes
    assert [bar.get_height() for bar in by_hand.patches] == [0.75, 0.5, 0]
    assert by_hand.get_xticklabels()[0].get_text() == "Round 1\nR = 4.5\n3.50 points"
    results = lesson.store.rounds[3].results
    (dots,) = first_care_round.collections
    expected = [[DELTAS[student], results[student]["payoff"]] for student in (1, 0, 3)]
    assert dots.get_offsets().tolist() == expected
    assert dots.get_sizes()[0] > dots.get_sizes()[1]
    assert to_hex(dots.get_facecolors()[0]) == KEY["Conditional cooperator"]


def test_hidden_rounds_are_named_and_shaded_and_each_page_has_the_key(lesson):
    first_page, second_page = pages_of(lesson)
    assert {"Round 9, R = 3, δ visible", "Round 10, R = 4.5, δ hidden"} <= set(texts_of(first_page))
    for page in (first_page, second_page):
        key = key_of(page)
        shade = key.pop("δ hidden")
        assert key == KEY
        shaded = [ax for ax in page.axes if to_hex(ax.get_facecolor()) == shade]
        assert shaded == page.axes[-2:]


def test_runs_stand_side_by_side_on_the_same_scales(lesson):
    page = pages_of(lesson)[1]
    assert "Round 12, R = 4.5, δ visible Generation 300 of 300" in prose_of([page])
    assert "Round 13, R = 4.5, δ hidden Generation 120 of 300" in prose_of([page])
    for left, right in zip(page.axes[:2], page.axes[2:], strict=True):
        assert left.get_position().y0 == right.get_position().y0
        assert left.get_position().x1 < right.get_position().x0
        assert left.get_xlim() == right.get_xlim()
    assert page.axes[0].get_xlim() == (0, 0.8)


def test_a_run_shows_its_families_and_how_the_personalities_changed(lesson):
    families, personalities, *_ = pages_of(lesson)[1].axes
    assert bars_of(families)[0] == ("Breezy Heron, δ = 0.15", 0.4, "40.0%")
    assert bars_of(personalities) == [
        ("Unconditional cooperator", 0.2, "25% → 20%"),
        ("Conditional cooperator", 0.7, "50% → 70%"),
        ("Conditional defector", 0, "0% → 0%"),
        ("Unconditional defector", 0.1, "25% → 10%"),
    ]
    (start_marks,) = personalities.lines
    assert list(start_marks.get_xdata()) == [0.25, 0.5, 0, 0.25]


@pytest.mark.parametrize(
    ("shares", "n_bars", "rest"),
    [
        ([0.1] * 10 + [0] * 2, 8, "20.0%, and 2"),
        ([0.5] * 2 + [0] * 10, 2, "0.0%, and 10"),
        ([0.1249] * 8 + [0.0002] * 4, 8, "<0.1%, and 0"),
    ],
)
def test_the_families_without_a_bar_are_accounted_for(new_room, shares, n_bars, rest):
    room = new_room(phones=12)
    save_run(room, [0.2] * 12, shares)
    (page,) = pages_of(room)
    assert len(page.axes[0].patches) == n_bars
    account = f"The largest {n_bars} of 12 families.\nThe rest hold {rest} of them died out."
    assert account in texts_of(page)


@pytest.mark.parametrize(
    ("activity", "choices", "n_pages"), [("hand", [C, D], 2), ("care", [0, 0.2], 5)]
)
def test_sixty_rounds_continue_on_further_pages(new_room, activity, choices, n_pages):
    room = new_room(phones=2)
    for _ in range(60):
        play(room, activity, choices)
    pages = pages_of(room)
    assert rounds_on(pages) == list(range(1, 61))
    assert len(pages) == n_pages
    assert all("(continued)" in texts_of(page)[0] for page in pages[1:])
    assert_tidy(pages[1])


def test_seven_runs_of_a_full_class_fit(new_room):
    room = new_room(bots=300)
    deltas = {student: student % 50 / 100 for student in range(300)}
    run = ClassroomRound(1, "evolve", DILEMMA, False, 1, False, generation=5, choices=deltas)
    run = replace(run, results=Evolution(run).results())
    for number in range(1, 8):
        room.store.save_round(replace(run, number=number))
    pages = pages_of(room)
    assert [rounds_on([page]) for page in pages] == [[1, 2, 3, 4], [5, 6, 7]]
    assert prose_of(pages).count("The largest 8 of 300 families.") == 7
    for page in pages:
        assert key_of(page) == KEY
        assert_tidy(page)


def test_one_student_with_the_stand_in_and_negative_payoffs_fits_on_one_page(new_room):
    room = new_room(phones=1)
    game = Game(R=-999.125, S=-1000, T=-500, P=-900)
    room.store.save_lesson(replace(room.store.lesson, game=game))
    play(room, "hand", [C], R=game.R)
    for activity in ("care", "care", "evolve", "evolve"):
        play(room, activity, [0.2], R=game.R)
    (page,) = pages_of(room)
    prose = prose_of([page])
    assert "Students: 1. Bots: 0." in prose
    assert "stood in as a partner in round 1." in prose
    assert "stood in as a partner in rounds 2, 3." in prose
    assert bars_of(page.axes[3])[0][0].startswith("Stand-in (bot)")
    low, high = page.axes[1].get_ylim()
    assert low < -1000 < -500 < high < 0
    assert_tidy(page)


def test_a_lesson_without_rounds_says_so(new_room):
    (page,) = pages_of(new_room())
    assert "Closed rounds: 0." in prose_of([page])
    assert "Evolve" not in texts_of(page)


def test_a_round_in_which_nobody_chose_is_named_and_an_open_round_is_not(new_room):
    room = new_room(phones=2)
    for activity in ("evolve", "hand", "care", "care"):
        play(room, activity, [])
    play(room, "hand", [C, D])
    room.open_round("care", 4.5, False)
    pages = pages_of(room)
    assert "Closed rounds: 5." in prose_of(pages)
    assert rounds_on(pages) == [5]
    unplayed = re.findall(r"Not played, because nobody chose: (.*?)\.", prose_of(pages))
    assert unplayed == ["round 2", "rounds 3, 4", "round 1"]


def test_the_summary_is_a_copy_that_the_class_cannot_change(lesson):
    summary = summarise_lesson(lesson)
    before = repr(summary)
    lesson.store.rounds[-1].results[0]["share"] = 0
    play(lesson, "hand", [C, D])
    assert repr(summary) == before
