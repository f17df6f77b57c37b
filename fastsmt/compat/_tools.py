"""The tools that fastsmt stands in for. Each is a command, and gets a shim."""

DROP_INS = {
    "moses": "run a phrase-based Moses system, with Moses's flags and output",
    "fast_align": "link words in one direction, with fast_align's flags and files",
    "atools": "combine or compare word links, with atools's flags and output",
    "eflomal-align": "link words in both directions, with eflomal's flags and files",
    "eflomal-makepriors": "count priors from word links, with eflomal's flags and file",
    "extract_lex": "write the word tables of Marian's shortlists, as extract_lex does",
    "lmplz": "estimate a language model, with lmplz's flags and ARPA values",
    "sacrebleu": "score local files, with sacrebleu's flags and output",
}
