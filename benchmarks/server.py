"""Sixteen clients send Multi30k's dev set to `fastsmt serve`, one sentence a request.

example:
  python benchmarks/server.py

The clients run on the same cores as the server. They take turns with `fastsmt translate`, and
must get its translations.
"""

import argparse
import asyncio
import json
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from common import FASTSMT, THREADS, lines_of, prepare_corpus, print_table, timed, verdict

CLIENTS, MOST_TIMES_AS_LONG = 16, 3

Answers = dict[int, tuple[str, float]]  # by line: its translation, and the seconds that it took


async def client(port: int, waiting: Iterator[tuple[int, str]], answers: Answers) -> None:
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    for number, line in waiting:
        body = json.dumps({"q": line, "source": "de", "target": "en"})
        head = f"Host: localhost\r\nContent-Type: application/json\r\nContent-Length: {len(body)}"
        started = time.perf_counter()
        writer.write(f"POST /translate HTTP/1.1\r\n{head}\r\n\r\n{body}".encode())
        size = re.search(rb"content-length: (\d+)", await reader.readuntil(b"\r\n\r\n"))[1]
        reply = json.loads(await reader.readexactly(int(size)))
        answers[number] = reply["translatedText"], time.perf_counter() - started
    writer.close()


async def send_all(port: int, lines: list[str]) -> tuple[float, Answers]:
    waiting, answers, started = enumerate(lines), Answers(), time.perf_counter()
    await asyncio.gather(*(client(port, waiting, answers) for _ in range(CLIENTS)))
    return time.perf_counter() - started, answers


def with_a_new_server(model: Path, lines: list[str]) -> tuple[float, Answers]:
    command = [*FASTSMT, "serve", model, "--port", "0", "--threads", str(THREADS)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            port = next(int(m[1]) for line in server.stderr if (m := re.search(r":(\d+)/", line)))
            asyncio.run(send_all(port, ["Hallo"]))  # which waits for it to start
            return asyncio.run(send_all(port, lines))
        finally:
            server.kill()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        corpus, model, output = prepare_corpus("multi30k", work), work / "de-en", work / "output"
        timed([*FASTSMT, "train", *corpus.train, "--dev", *corpus.dev, "-o", model])
        translate = [*FASTSMT, "translate", model, corpus.dev[0], "--threads", THREADS]
        commands, servers, waits, is_same = [], [], [], True
        for _ in range(repeats):
            commands.append(timed(translate, stdout=output).seconds)
            seconds, answers = with_a_new_server(model, lines_of(corpus.dev[0]))
            servers.append(seconds)
            waits += [wait for _, wait in answers.values()]
            is_same &= [answers[at][0] for at in sorted(answers)] == lines_of(output)
    command, server = statistics.median(commands), statistics.median(servers)
    middle, worst = (1000 * statistics.quantiles(waits, n=100)[at] for at in (49, 98))
    is_met = is_same and server <= MOST_TIMES_AS_LONG * command
    header = ["Command", "Server", "Times as long", "Median", "99th percentile", "The same", ""]
    row = [f"{command:.2f} s", f"{server:.2f} s", f"{server / command:.1f}", f"{middle:.1f} ms"]
    print_table(header, [[*row, f"{worst:.1f} ms", "yes" if is_same else "no", verdict(is_met)]])
    return not is_met


if __name__ == "__main__":
    raise SystemExit(main())
