"""Cards and predictions, worked through their widgets."""

import pytest

import hydrocourse as hc
from hydrocourse.exercises import record
from hydrocourse.exercises.cards import Card
from hydrocourse.exercises.catalogue import questions
from hydrocourse.views.live import WIDGET

pytestmark = pytest.mark.usefixtures("progress_file")
NAME = "three-reservoir-flow"


def card(name=NAME, seed=None):
    return Card(hc.exercise(name, seed))


def step_boxes(one):
    return [box for _, box, _ in one._rows]


def test_an_unexplained_answer_opens_the_steps_and_the_last_of_them_passes_it():
    one = card()
    one.box.value = "-70.3"
    assert "None of the usual" in one.reply.value
    typed = ["125", "6200", "7230", "80.7", "0.136", "", "-56.4"]
    for box, text in zip(step_boxes(one), typed, strict=True):
        box.value = text
    assert "Correct" in one.reply.value
    assert hc.progress().done == [NAME]
    assert record.entry(f"exercise:{NAME}").attempts == 2


def test_mending_a_step_marks_the_later_ones_again():
    one = card("closure-time")
    one.buttons["Step by step"].click()
    (_, _, trip, time), boxes = one.exercise.steps, step_boxes(one)
    boxes[2].value, boxes[3].value = f"{trip.value / 2:.4g}", f"{time.value / 2:.4g}"
    assert "L/a for 2L/a" in one._rows[2][2].value
    assert "This follows" in one._rows[3][2].value
    assert hc.progress().done == []
    boxes[2].value = f"{trip.value:.4g}"
    assert "Not yet" in one._rows[3][2].value


def test_a_card_comes_back_as_it_was_left_and_counts_nothing_twice():
    first = card()
    first.buttons["New numbers"].click()
    first.buttons["Hint"].click()
    first.buttons["Hint"].click()
    first.box.value = "12,5"
    first.buttons["Check"].click()
    first.open_steps()
    step_boxes(first)[1].value = "100"
    before, second = record.entries(), card()
    assert second.exercise.given == first.exercise.given != hc.exercise(NAME).given
    assert (second.box.value, second.reply.value) == ("12,5", first.reply.value)
    assert "Hint 2 of" in second._hints.value
    assert "Hint 3 of" not in second._hints.value
    assert [box.value for box in step_boxes(second)] == ["", "100", *[""] * 5]
    assert record.entries() == before
    assert before[f"exercise:{NAME}"].attempts == 1


def test_check_in_python_follows_the_numbers_on_the_card():
    one = card(seed=123)
    one.buttons["New numbers"].click()
    assert one.exercise.check(repr(hc.exercise(NAME, "123~1").answer()))


def test_a_pass_after_the_solution_is_told_from_one_without():
    one = card()
    one.buttons["Solution"].click()
    one.box.value = "-56.4"
    assert "passed, after the solution" in repr(hc.progress())
    one.buttons["New numbers"].click()
    one.box.value = repr(one.exercise.answer())
    assert "after the solution" not in repr(hc.progress())


def test_each_button_of_a_choice_has_its_own_reply():
    one, replies = card("parallel-pipes"), set()
    for option in one.options.values():
        option.click()
        replies.add(one.reply.value)
    assert (len(replies), sum("Correct" in reply for reply in replies)) == (4, 1)


def test_what_is_typed_stays_text():
    one = card()
    one.box.value = "<img src=x> **a** $1$"
    assert "&lt;img src=x&gt; **a**" in one.reply.value


def prediction():
    name = next(name for name, (_, asked) in questions().items() if asked.kind == "choose")
    return hc.predict(name, hc.views.explore_guess(hc.example("three-reservoirs")))


def test_a_prediction_is_explained_only_after_a_pick_and_a_move():
    one = prediction()
    (control,) = one.slider.controls.values()
    letter, option = next((k, o) for k, o in one._choose.lettered.items() if o.mistake)
    assert control.disabled
    control.value += 1
    one.options[letter].click()
    assert (control.disabled, one.reply.value) == (False, "")
    one.explain.click()
    control.value += 1
    assert one.reply.value == ""
    one.explain.click()
    assert "fails" in one.reply.value
    assert one.asked.check(letter).causes == [option.mistake]
    assert prediction().reply.value == one.reply.value


@pytest.mark.parametrize("make", [card, prediction])
def test_a_still_follows_the_widget_and_showing_it_writes_nothing(make, monkeypatch, progress_file):
    shown = []
    monkeypatch.setattr("hydrocourse.views.live.display", lambda data, **_: shown.append(data))
    (one := make())._ipython_display_()
    widget, text, picture = shown
    assert WIDGET in widget
    assert (text["text/plain"], "Run All Cells" in text["text/html"]) == (repr(one), True)
    assert picture["image/png"].startswith(b"\x89PNG")
    assert not progress_file.exists()
