"""The panel "Why it works" in a browser."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

LIST_QUESTIONS = """() => {
  const { connection } = document.querySelector(".rr").__vue__;
  const ask = connection.ask.bind(connection);
  window.questions = [];
  connection.ask = (action, value, topic) => {
    if (action === "why") questions.push(value);
    return ask(action, value, topic);
  };
}"""
DRAG = """async () => {
  const lab = document.querySelector(".rr").__vue__;
  for (const spillover of ["0.3", "0.35", "0.4"]) await lab.set("spillover", spillover);
  await lab.$nextTick();
  return document.querySelector(".rr-primer").innerText;
}"""


def test_the_panel_asks_only_on_screen_and_follows_the_run_and_its_settings(new_tab, server):
    lab = new_tab().open(f"{server.url}?game=investment&n_agents=400&mutation_rate=0.1")
    page = lab.page
    page.evaluate(LIST_QUESTIONS)
    lab.set("beta", 1)
    page.wait_for_timeout(600)
    assert page.evaluate("questions") == []

    lab.press("Why it works")
    panel = page.locator(".rr-primer")
    expect(panel).to_contain_text("δ = 0.25: Small mutations lead here")
    expect(panel).not_to_contain_text("dilemma")
    page.locator(".rr-mutant-plot [role=img]").last.press("ArrowUp")
    expect(panel).to_contain_text("Agents with δ = 0 earn 7.111 a game")

    mean = page.locator(".rr-mean").first
    at_start = mean.get_attribute("style")
    page.evaluate("document.querySelector('.rr').__vue__.ask('advance', 20)")
    expect(mean).not_to_have_attribute("style", at_start)
    assert page.evaluate("questions") == ["words", "maps", "points"]

    assert "0.25" not in page.evaluate(DRAG)
    expect(panel).to_contain_text("δ = 0.2: Small mutations lead here")
