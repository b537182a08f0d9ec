#!/usr/bin/env python3
"""Draws the README's moving picture from the real debugger. It needs tmux.

Usage, in the project's folder: docs/demo.py target/release/chordbg > docs/demo.svg
"""

import html
import re
import subprocess
import sys
import time
from dataclasses import dataclass, replace

# The key to press, the caption, and how many seconds the frame stays.
SCRIPT = [
    (None, "The protocol is on the left, and its processes on the right.", 3),
    ("1", "1: the guest sends. The message waits in the term, and in a queue.", 2.5),
    ("1", "1: the guest sends again.", 1.5),
    ("2", "2: the cook receives.", 2),
    ("u", "u: undo.", 2),
    ("1", "1: this time the guest runs ahead.", 2),
    ("t", "t: why may the waiter receive first?", 2),
    ("Right", "→: its receive swaps past one that shares no process with it,", 2.5),
    ("Right", "→: and past another.", 2.5),
    ("Right", "→: at the front, it can happen.", 2),
    ("Enter", "Enter: both sides take the step, and stay in lockstep.", 3),
]
COLUMNS, LINES = 80, 24
CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 18, 12
PAPER, INK = "#1d2026", "#d8dce3"
COLOURS = ["#1d2026", "#f07178", "#9ccc65", "#e6c068", "#6cb2f5", "#cf8ee8", "#5fc9d6", "#d8dce3"]


@dataclass(frozen=True)
class Style:
    colour: str = INK
    bold: bool = False
    faint: bool = False
    underlined: bool = False
    reversed: bool = False


# What the terminal's codes for attributes change.
ATTRIBUTES = {
    1: {"bold": True},
    2: {"faint": True},
    4: {"underlined": True},
    7: {"reversed": True},
    22: {"bold": False, "faint": False},
    24: {"underlined": False},
    27: {"reversed": False},
    39: {"colour": INK},
}


def tmux(*arguments):
    command = ["tmux", "-u", "-L", "chordbg-demo", "-f", "/dev/null", *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def screens(binary):
    tmux("new-session", "-d", "-x", str(COLUMNS), "-y", str(LINES), binary, "samples/three_party.mc")
    try:
        for key, _, _ in SCRIPT:
            if key:
                tmux("send-keys", key)
            time.sleep(1)
            yield tmux("capture-pane", "-p", "-e")
    finally:
        tmux("kill-server")


def restyled(style, parameters):
    codes = [int(code or 0) for code in parameters.split(";")]
    while codes:
        code = codes.pop(0)
        if code == 0:
            style = Style()
        elif code == 38:
            # One of 256 colours. The debugger uses only the first 16.
            style = replace(style, colour=COLOURS[codes[1] % 8])
            codes = codes[2:]
        elif 30 <= code <= 37 or 90 <= code <= 97:
            style = replace(style, colour=COLOURS[code % 10])
        else:
            style = replace(style, **ATTRIBUTES.get(code, {}))
    return style


def drawn(text, column, row, style):
    """Each character gets its own position, so that the columns line up in any font."""
    left = MARGIN + column * CELL_WIDTH
    top = MARGIN + row * CELL_HEIGHT
    width = len(text) * CELL_WIDTH
    shapes = ""
    ink = style.colour
    if style.reversed:
        shapes += f'<rect x="{left}" y="{top}" width="{width}" height="{CELL_HEIGHT}" fill="{ink}"/>'
        ink = PAPER
    if style.underlined:
        shapes += f'<rect x="{left}" y="{top + CELL_HEIGHT - 2}" width="{width}" height="1" fill="{ink}"/>'
    places = " ".join(str(left + at * CELL_WIDTH) for at, letter in enumerate(text) if letter != " ")
    if not places:
        return shapes
    look = f'fill="{ink}"' + ' font-weight="bold"' * style.bold + ' opacity=".6"' * style.faint
    letters = html.escape(text.replace(" ", ""))
    return shapes + f'<text x="{places}" y="{top + 14}" {look}>{letters}</text>'


def frame(screen, caption):
    shapes = []
    style = Style()
    for row, line in enumerate(screen.splitlines()):
        column = 0
        for parameters, text in re.findall(r"\x1b\[([0-9;]*)m|([^\x1b]+)", line):
            if not text:
                style = restyled(style, parameters)
                continue
            shapes.append(drawn(text, column, row, style))
            column += len(text)
    shapes.append(drawn(caption, 1, LINES + 1, Style(colour=COLOURS[3], bold=True)))
    return "".join(shapes)


def main():
    width = COLUMNS * CELL_WIDTH + 2 * MARGIN
    height = (LINES + 2) * CELL_HEIGHT + 2 * MARGIN
    total = sum(seconds for _, _, seconds in SCRIPT)
    print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"')
    print(' font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="15">')
    print(f'<rect width="{width}" height="{height}" rx="8" fill="{PAPER}"/>')
    start = 0
    for screen, (_, caption, seconds) in zip(list(screens(sys.argv[1])), SCRIPT):
        # A viewer that does not animate shows the first frame.
        print(f'<g visibility="{"hidden" if start else "visible"}">')
        times = f"0;{start / total:.4f};{(start + seconds) / total:.4f}"
        print(f'<animate attributeName="visibility" values="hidden;visible;hidden" keyTimes="{times}"', end=" ")
        print(f'calcMode="discrete" dur="{total}s" repeatCount="indefinite"/>')
        print(frame(screen, caption) + "</g>")
        start += seconds
    print("</svg>")


main()
