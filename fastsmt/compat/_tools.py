"""The tools that fastsmt stands in for. Each is a command, and gets a shim."""

DROP_INS = {
    "moses": "run a phrase-based Moses system, with Moses's flags and output",
    "sacrebleu": "score local files, with sacrebleu's flags and output",
}
