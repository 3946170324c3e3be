"""A whole lesson in Chromium, on phones and a projector."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from ..server.harness import LabPage
from .harness import classroom
from .visitors import PROJECTOR, check_screen, choose_delta, press

pytestmark = pytest.mark.browser

WAKE_AND_TAP = """() => {
  document.dispatchEvent(new Event("visibilitychange"));
  document.getElementById("cooperate").click();
}"""


def test_a_whole_lesson(tmp_path, visit):
    with classroom(tmp_path / "lesson", "-R", "4.5") as room:
        teacher = visit(room.teacher, PROJECTOR)
        ada, bob, eve = phones = [visit(room.students) for _ in range(3)]
        expect(teacher.locator("#count")).to_have_text("3 joined")
        for phone in phones:
            expect(phone.locator("#wait")).to_be_visible()
        names = [phone.locator(".rr-name").inner_text() for phone in phones]
        assert sorted(teacher.locator(".rr-name").all_inner_texts()) == sorted(set(names))
        check_screen(teacher, ada)

        teacher.get_by_role("button", name="Play by hand").click(click_count=2, delay=300)
        expect(ada.locator("#cooperate")).to_be_visible()
        ada.evaluate(WAKE_AND_TAP)
        press(bob, "Defect")
        expect(ada.locator("#saved")).to_contain_text("You chose to cooperate")
        ada.reload()
        expect(ada.locator(".rr-name")).to_have_text(names[0])
        expect(ada.locator("#cooperate")).to_have_attribute("aria-pressed", "true")
        check_screen(teacher, ada)
        press(teacher, "Close the round: 2 of 3")
        results = ["Your points: 0", "Your points: 5", "You sat this round out."]
        for phone, result in zip(phones, results, strict=True):
            expect(phone.locator("#result")).to_have_text(result)
        expect(teacher.locator("#story")).to_contain_text("50% cooperation, and 2.5 points")

        press(teacher, "Choose δ")
        for phone, delta in zip(phones, (0.15, 0, 0.6), strict=True):
            choose_delta(phone, delta)
        expect(ada.locator("#game b:not(#caption)")).to_have_text(["4.5 ✓", "0.75", "4.25", "1 ✓"])
        expect(ada.locator("#game td small").nth(1)).to_have_text("0.85×0 + 0.15×5")
        expect(ada.locator("#kind")).to_contain_text("Conditional cooperator")
        check_screen(ada)
        press(teacher, "Close the round: 3 of 3")
        for phone, points in zip(phones, (2.75, 3, 2.25), strict=True):
            expect(phone.locator("#result")).to_have_text(f"Your points a game: {points}")
        expect(ada.locator("#why")).to_contain_text("place 2 of 3")
        expect(ada.locator("#reason")).to_contain_text("the same as an unconditional partner")
        expect(ada.locator("#opponents tr")).to_have_count(2)
        check_screen(teacher, ada)

        # Blind, the conditional cooperator trusts all, so the defector is in the chart's corner.
        teacher.get_by_label("Hide δ").check()
        teacher.get_by_label("R", exact=True).fill("4.4")
        press(teacher, "Choose δ")
        expect(ada.locator("#round")).to_have_text("Round 3 · R = 4.4, δ hidden")
        expect(teacher.locator("#game b").first).to_have_text("4.4")
        expect(teacher.locator("#chart")).to_be_hidden()
        for phone in phones:
            press(phone, "Choose δ")
        press(teacher, "Close the round: 3 of 3")
        expect(bob.locator("#result")).to_have_text("Your points a game: 5")
        expect(teacher.locator('#chart path[fill-opacity="0.9"]')).to_have_count(3)

        teacher.get_by_label("Hide δ").uncheck()
        press(teacher, "Evolve")
        choose_delta(eve, 0.13)
        expect(eve.locator("#saved")).to_contain_text("δ = 0.13")
        press(teacher, "Close the round: 3 of 3")
        expect(ada.locator("#share")).to_have_text("33%")
        teacher.get_by_role("button", name="Play", exact=True).click()
        expect(ada.locator("#share")).not_to_have_text("33%")
        press(teacher, "Pause")
        expect(teacher.locator("#play")).to_have_text("Play")
        row = teacher.locator("#families tr", has_text=names[0])
        expect(ada.locator("#share")).to_have_text(row.locator("td").last.inner_text())
        own_colour = ada.locator("#colour").evaluate("(e) => getComputedStyle(e).backgroundColor")
        for coloured in (row.locator("i"), ada.locator("#share")):
            expect(coloured).to_have_css("background-color", own_colour)
        teacher.get_by_label("Colour by personality").check()
        expect(ada.locator("#why")).to_contain_text("the colour of all conditional cooperators")
        for coloured in (row.locator("i"), ada.locator("#share")):
            expect(coloured).to_have_css("background-color", "rgb(86, 180, 233)")
        check_screen(teacher, ada)
        assert room.teacher.rpartition("/")[2] not in teacher.url + teacher.content()

        for link, file in (("CSV", "rounds.csv"), ("Summary", "summary.pdf")):
            with teacher.expect_download() as download:
                teacher.get_by_role("link", name=link).click()
            download.value.save_as(tmp_path / file)
        assert pd.read_csv(tmp_path / "rounds.csv").groupby("round").size().tolist() == [2, 3, 3, 3]
        assert (tmp_path / "summary.pdf").read_bytes().startswith(b"%PDF")

        lab = LabPage(teacher).open(room.students + teacher.locator("#lab").get_attribute("href"))
        expect(lab.page.locator("body")).to_contain_text("Mean δ 0.09")
        for page in (teacher, *phones):
            page.close()


def test_the_students_page_is_small(tmp_path, new_tab):
    with classroom(tmp_path) as room:
        page, responses = new_tab().page, []
        page.on("response", lambda response: responses.append(response))
        page.goto(room.students)
        expect(page.locator("#wait")).to_be_visible()
        (response,) = responses
        assert 2_000 < response.request.sizes()["responseBodySize"] < 12_000
        page.close()


def test_pages_find_their_way_back_after_a_kill(tmp_path, visit_unwatched):
    with classroom(tmp_path, "--bots", "1") as room:
        teacher = visit_unwatched(room.teacher, PROJECTOR)
        ada = visit_unwatched(room.students)
        press(teacher, "Play by hand")
        press(ada, "Defect")
        expect(ada.locator("#saved")).to_contain_text("You chose to defect")
    expect(ada.locator("#notice")).to_contain_text("No connection")
    press(ada, "Cooperate")
    expect(ada.locator("#saved")).to_contain_text("Sending your choice to cooperate")
    with classroom(tmp_path, "--bots", "1"):
        expect(ada.locator("#saved")).to_contain_text("You chose to cooperate")
        expect(ada.locator("#connection")).to_be_hidden()
        press(teacher, "Close the round: 2 of 2")
        expect(ada.locator("#why")).to_contain_text(
            "You chose to cooperate, and your partner, a bot"
        )
        teacher.once("dialog", lambda question: question.accept())
        press(teacher, ada.locator(".rr-name").inner_text())
        expect(ada.locator("#notice")).to_contain_text("removed this seat")
        expect(ada.get_by_role("button")).to_have_count(0)


def test_a_phone_replaces_a_socket_that_has_fallen_silent(tmp_path, new_tab):
    with classroom(tmp_path) as room:
        page = new_tab().page
        page.clock.install()
        with page.expect_websocket() as first:
            page.goto(room.students)
        expect(page.locator("#wait")).to_be_visible()
        first.value.wait_for_event("framereceived")  # A live line is never silent for long.
        with page.expect_websocket():
            page.clock.run_for(25_000)
        expect(page.locator("#connection")).to_be_hidden()
        assert len(room.projector().until()["students"]) == 1
        page.close()
