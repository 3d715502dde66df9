"""Chess against python-chess: every legal move, every end, and the PGN."""

from __future__ import annotations

import io
from collections.abc import Iterator

import chess
import chess.pgn
from traces import NAMES, Json, check, require, same

PROMOTIONS = {"queen": "q", "rook": "r", "bishop": "b", "knight": "n"}


def in_uci(parts: list[str]) -> str:
    return "".join(PROMOTIONS.get(part, part) for part in parts)


def end_of(board: chess.Board) -> str | None:
    """Our draws need no claim."""
    if not any(board.generate_legal_moves()):
        return "checkmates" if board.is_check() else "stalemates"
    if board.is_insufficient_material():
        return "dead positions"
    if board.halfmove_clock >= 100:
        return "fifty moves"
    return "repetitions" if board.is_repetition(3) else None


def can_only_kings_ever_move(start: chess.Board) -> bool:
    """python-chess knows nothing of walls of pawns, so this tries every way to go on."""
    seen, waiting = set(), [start.copy(stack=False)]
    while waiting:
        board = waiting.pop()
        if board.is_checkmate():
            return False
        for move in board.legal_moves:
            if board.is_zeroing(move):
                return False
            after = board.copy(stack=False)
            after.push(move)
            if after.epd() not in seen:
                seen.add(after.epd())
                waiting.append(after)
    return True


def oracle(trace: Json) -> Iterator[str]:
    board, white = chess.Board(), trace["end"]["white"]
    seats = {chess.WHITE: white, chess.BLACK: 1 - white}
    written = []
    for step in trace["steps"]:
        same("the end", None, end_of(board))
        ours = sorted(map(in_uci, step["legal"][seats[board.turn]]))
        same("the moves", ours, sorted(move.uci() for move in board.legal_moves))
        for colour, seat in seats.items():
            can_win = not board.has_insufficient_material(colour)
            same("who can win", step["can_win"][seat], can_win)
        [[_, parts]] = step["made"]
        move = chess.Move.from_uci(in_uci(parts))
        yield from ["castlings"] * board.is_castling(move)
        yield from ["captures en passant"] * board.is_en_passant(move)
        yield from ["promotions"] * bool(move.promotion)
        written.append(board.san_and_push(move))

    end = end_of(board)
    if end is None:
        same("whether it is dead", True, can_only_kings_ever_move(board))
    yield end or "walls of pawns"
    has_mate = end == "checkmates"
    scores = [float(has_mate and seat != seats[board.turn]) for seat in (0, 1)]
    same("the scores", trace["scores"], scores)

    loaded = chess.pgn.read_game(io.StringIO(trace["transcript"]))
    if loaded is None or loaded.errors:
        raise AssertionError(f"the PGN does not load: {trace['transcript']}")
    same("the PGN's moves", list(loaded.mainline_moves()), board.move_stack)
    words = trace["transcript"].split("\n\n")[1].split()
    same("its notation", [word for word in words[:-1] if word[-1] != "."], written)
    result = board.result() if has_mate else "1/2-1/2"
    same("its result", [loaded.headers["Result"], words[-1]], [result, result])
    # python-chess leaves the backslashes in.
    name = loaded.headers["White"].replace('\\"', '"').replace("\\\\", "\\")
    same("its White", name, NAMES[white])


require(
    check(oracle, "chess", 1),
    *["checkmates", "stalemates", "dead positions", "fifty moves", "repetitions"],
    *["castlings", "captures en passant", "promotions"],
)
