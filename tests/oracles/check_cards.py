"""Hearts and Euchre against OpenSpiel, whose games are one hand each.

In its Hearts, the moon adds 26 to the others where ours takes 26 off. In its Euchre, the
dealer cannot discard the card that was turned up, so a hand in which ours does is left there.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import groupby
from math import comb

import pyspiel
from traces import Json, check, require, same

PASS, CLUBS, ALONE, WITH_PARTNER = 24, 25, 29, 30


def number(card: list[int], lowest_face: int) -> int:
    face, suit, _deck = card
    return 4 * (face - lowest_face) + suit


def hands_of(trace: Json) -> Iterator[tuple[list[Json], list[int]]]:
    """Each hand's steps, and what each team has gained by it."""
    sheet = [[score[0] for score in totals] for totals in trace["end"]["sheet"]]
    sheet.append([0] * len(sheet[0]))  # It is the one before the first.
    for (played, _), hand in groupby(
        trace["steps"],
        lambda step: (len(step["state"]["sheet"]), step["state"]["dealer"]),
    ):
        steps = list(hand)
        gains = [now - then for now, then in zip(sheet[played], sheet[played - 1])]
        is_played = "card" in steps[-1]["made"][0][1]
        yield steps, gains if is_played else [0] * len(gains)


def play_card(state: pyspiel.State, step: Json, lowest_face: int) -> None:
    [[seat, move]] = step["made"]
    same("whose turn it is", seat, state.current_player())
    ours = sorted(number(each["card"], lowest_face) for each in step["legal"][seat])
    same("the cards", ours, state.legal_actions())
    state.apply_action(number(move["card"], lowest_face))


def hearts(parameters: Json, trace: Json) -> Iterator[str]:
    game = pyspiel.load_game("hearts", parameters)
    for index, (steps, gains) in enumerate(hands_of(trace)):
        state = game.new_initial_state()
        # Its directions are none, left, across and right.
        state.apply_action([1, 3, 2, 0][index % 4] if parameters["pass_cards"] else 0)
        for turn in range(52):
            card = steps[0]["state"]["seats"][turn % 4]["cards"][turn // 4]
            state.apply_action(number(card, 2))
        for step in steps:
            if "card" in step["made"][0][1]:
                play_card(state, step, 2)
                continue
            for seat, move in step["made"]:
                same("who passes", seat, state.current_player())
                same("the ways to pass", len(step["legal"][seat]), comb(13, 3))
                for card in move["give"]:
                    state.apply_action(number(card, 2))
            yield "passings"
        same("whether the hand is over", True, state.is_terminal())
        points = [26 - value for value in state.returns()]
        if sum(points) > 26:
            points = [each - 26 for each in points]
            yield "moons"
        same("the points", gains, points)
        yield "hands"


def euchre(parameters: Json, trace: Json) -> Iterator[str]:
    game = pyspiel.load_game("euchre", parameters)
    for steps, gains in hands_of(trace):
        dealt = steps[0]["state"]
        dealer, turned_up = dealt["dealer"], number(dealt["turned_up"], 9)
        state = game.new_initial_state()
        state.apply_action(dealer)
        for turn in range(20):
            card = dealt["seats"][(dealer + turn) % 4]["cards"][turn // 4]
            state.apply_action(number(card, 9))
        state.apply_action(turned_up)
        if not follow_euchre(state, steps, turned_up):
            continue
        same("whether the hand is over", True, state.is_terminal())
        same("the points", gains[0] - gains[1], state.returns()[0])
        yield "hands"
        yield {0: "thrown in", 1: "for 1", 2: "for 2", 4: "for 4"}[max(gains)]


def follow_euchre(state: pyspiel.State, steps: list[Json], turned_up: int) -> bool:
    """Says whether it has got to the end."""
    company = None
    for step in steps:
        [[seat, move]] = step["made"]
        if "bid" in move:
            same("who bids", seat, state.current_player())
            calls = {call_of(each["bid"]) for each in step["legal"][seat]}
            same("the bids", sorted(calls), state.legal_actions())
            state.apply_action(call_of(move["bid"]))
            company = {0: None, 1: WITH_PARTNER, 3: ALONE}[move["bid"]["kind"]]
        elif "give" in move:
            cards = {number(each["give"][0], 9) for each in step["legal"][seat]}
            same("the discards", cards - {turned_up}, set(state.legal_actions()))
            if number(move["give"][0], 9) == turned_up:
                return False
            state.apply_action(number(move["give"][0], 9))
        else:
            if company is not None:
                # A dealer who will sit out discards there too, and to no purpose.
                if company not in state.legal_actions():
                    same("who sits out", True, step["state"]["seats"][state.current_player()]["sits_out"])
                    state.apply_action(state.legal_actions()[0])
                state.apply_action(company)
                company = None
            play_card(state, step, 9)
    return True


def call_of(bid: Json) -> int:
    return CLUBS + int(bid["suit"]) if bid["kind"] else PASS


passing = partial(hearts, {"pass_cards": True})
require(check(passing, "hearts", 0.5, "target_score:1"), "passings", "moons")
plain = partial(hearts, {"pass_cards": False, "no_pts_on_first_trick": False})
check(plain, "hearts", 0.5, "target_score:0", "passing:0", "no_blood:0")
stuck = partial(euchre, {"stick_the_dealer": True})
require(check(stuck, "euchre", 0.5), "for 1", "for 2", "for 4")
free = partial(euchre, {"stick_the_dealer": False})
require(check(free, "euchre", 0.5, "stick_the_dealer:0"), "thrown in")
