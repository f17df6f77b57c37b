"""One run of extract_lex, whose files Marian makes its shortlists from."""

from fastsmt._support._api import check_threads, open_output
from fastsmt.alignment._api import count_files, word_tables


def run_extract_lex(
    target: str, source: str, links: str, outputs: list[str], encoding: str | None
) -> None:
    tables = word_tables(count_files(source, target, links, encoding))
    with (
        open_output(outputs[0], compress=False) as one,
        open_output(outputs[1], compress=False) as other,
    ):
        for file, table in zip((one, other), tables, strict=True):
            file.writelines(table.format(check_threads(None)))
