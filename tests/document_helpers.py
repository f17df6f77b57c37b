"""Stand-in translators whose output is known, and a sample of each format."""

import io
import re
import zipfile

from fastsmt.documents._api import LineTranslator, Source, open_document, translate_document

_KEPT = r"</?g+\d+/?>|<br g+=\d+>|%\S*[sd]|\{\w*\}|\\[nt]"


def by_line(translate):
    return LineTranslator(lambda lines: [translate(line) for line in lines])


def shout(line):
    return re.sub(rf"({_KEPT})|\w+", lambda found: found[1] or found[0].upper(), line)


def backwards(line):
    """The words in reverse, with each pair of tags still round its own."""
    stack = [[]]
    for token in re.findall(rf"{_KEPT}|[^\s<]+|<", line):
        if re.fullmatch(r"<g+\d+>", token):
            stack.append([token])
        elif re.fullmatch(r"</g+\d+>", token):
            opener, *words = stack.pop()
            stack[-1].append(opener + " ".join(reversed(words)) + token)
        else:
            stack[-1].append(token)
    return " ".join(reversed(stack[0]))


SAME, SHOUTING, BACKWARDS = by_line(str), by_line(shout), by_line(backwards)
CARELESS = by_line(lambda line: shout(re.sub(_KEPT, " ", line)))
DANGEROUS_TEXT = "<script>x</script> & \"a\" 'b' *c* [d](e) `f` \\ --> ]]>"
DANGEROUS = by_line(lambda line: f"{line} {DANGEROUS_TEXT}")


def translated(form, data, translator=SHOUTING, **source):
    """Text in gives text out, and bytes bytes."""
    is_text = isinstance(data, str)
    document = open_document(Source(data.encode() if is_text else data, "sample", **source), form)
    output = translate_document(document, translator)
    return output.decode() if is_text else output


def lines_given(form, data):
    """What the translator is asked for."""
    lines = []
    translated(form, data, by_line(lambda line: lines.append(line) or line))
    return lines


W = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml"
_RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def run(text, properties=""):
    return f'<w:r><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def docx(body, **parts):
    """`parts` are the contents of header1, footer1 or footnotes."""
    roots = {"document": "document", "header1": "hdr", "footer1": "ftr", "footnotes": "footnotes"}
    kinds = {"document": "document.main"} | {name: name.rstrip("1") for name in parts}
    section = "".join(
        f'<w:{name[:-1]}Reference w:type="default" r:id="{name}"/>' for name in parts if "1" in name
    )
    parts = {"document": f"<w:body>{body}<w:sectPr>{section}</w:sectPr></w:body>", **parts}

    def relations(targets):
        rows = (
            f'<Relationship Id="{a}" Type="{_RELATION}/{b}" Target="{c}"/>' for a, b, c in targets
        )
        space = "http://schemas.openxmlformats.org/package/2006/relationships"
        return f'<Relationships xmlns="{space}">{"".join(rows)}</Relationships>'

    types = "".join(
        f'<Override PartName="/word/{name}.xml" ContentType="{_TYPE}.{kind}+xml"/>'
        for name, kind in kinds.items()
    )
    files = {
        "[Content_Types].xml": (
            '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
            '<Default Extension="rels" '
            f'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>{types}</Types>'
        ),
        "_rels/.rels": relations([("main", "officeDocument", "word/document.xml")]),
        "word/_rels/document.xml.rels": relations(
            (name, kinds[name], f"{name}.xml") for name in parts if name != "document"
        ),
    }
    for name, content in parts.items():
        root = f"w:{roots[name]}"
        files[f"word/{name}.xml"] = (
            f'<?xml version="1.0" encoding="UTF-8"?>\n'
            f'<{root} xmlns:w="{W}" xmlns:r="{_RELATION}">{content}</{root}>'
        )
    return zipped(files)


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def xliff1(units, languages='source-language="fr" target-language="en"'):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<xliff xmlns="urn:oasis:names:tc:xliff:document:1.2" version="1.2">'
        f'<file original="a" datatype="plaintext" {languages}><body>{units}</body></file></xliff>\n'
    )


def xliff2(units, languages='srcLang="fr" trgLang="en"'):
    return (
        f'<xliff xmlns="urn:oasis:names:tc:xliff:document:2.0" version="2.0" {languages}>'
        f'<file id="f">{units}</file></xliff>'
    )


def po(entries, plurals="nplurals=2; plural=(n != 1);", language="fr", charset="UTF-8"):
    fields = [f"Content-Type: text/plain; charset={charset}", f"Language: {language}"]
    fields += [f"Plural-Forms: {plurals}"] * bool(plurals)
    return 'msgid ""\nmsgstr ""\n' + "".join(f'"{each}\\n"\n' for each in fields) + f"\n{entries}"


_NOTE = '<w:r><w:footnoteReference w:id="2"/></w:r>'
SAMPLES = {
    "sample.txt": "Où sont les enfants ?\r\n\r\n  Mon vélo rouge est cassé.",
    "sample.html": (
        '<!DOCTYPE html><title>Le menu</title>\n<p class="a">Mon vélo <b>rouge</b> est cassé.<br>'
        'Voir <a href="x?a=1&amp;b=2" title="Le menu">le menu</a> <img src="a.png" alt="Le chien">'
        '<ul><li>La robe <code>bleue</code><li translate="no">La gare</ul><script>1<2</script>'
    ),
    "sample.md": (
        "---\ntitle: Le menu\n---\n# Le menu\n\nMon vélo **rouge** est\ncassé, voir [le menu](a)."
        "\n\n- La robe `bleue`\n\n| Le chien | 2 |\n|---|---|\n| La gare | ![Le parc](a.png) |\n"
    ),
    "sample.po": po(
        '#: a.c:1\n#, c-format\nmsgid "Je voudrais %d robes pour %s.\\n"\nmsgstr ""\n\n'
        '#, python-brace-format\nmsgid "{n} nuit"\nmsgid_plural "{n} nuits"\n'
        'msgstr[0] ""\nmsgstr[1] ""\n\nmsgctxt "x"\nmsgid "La gare"\nmsgstr "Station"\n'
    ),
    "sample.srt": (
        "1\r\n00:00:01,000 --> 00:00:02,000\r\nMon vélo <i>rouge</i>\r\n\r\n"
        "2\r\n00:00:02,100 --> 00:00:04,000\r\nest cassé.\r\n- Où est la gare ?\r\n"
    ),
    "sample.vtt": (
        "WEBVTT\n\nNOTE La gare\n\na\n00:01.000 --> 00:02.000 line:0\n"
        "<v Anne>Mon vélo <c.x>rouge</c>\nest cassé.\n"
    ),
    "sample.xlf": xliff1(
        '<trans-unit id="1"><source>Mon vélo <g id="1">rouge</g> est <x id="2"/> cassé.</source>'
        '</trans-unit><trans-unit id="2" translate="no"><source>La gare</source></trans-unit>'
    ),
    "sample.xliff": xliff2(
        '<unit id="1"><segment><source>Mon vélo <pc id="1">rouge</pc> est <ph id="2"/> cassé.'
        "</source></segment></unit>"
    ),
    "sample.docx": docx(
        f"<w:p>{run('Mon vélo ')}{run('rouge', '<w:b/>')}{run(' est cassé.')}{_NOTE}</w:p>"
        f"<w:tbl><w:tr><w:tc><w:p>{run('Où sont les enfants ?')}</w:p></w:tc></w:tr></w:tbl><w:p/>",
        header1=f"<w:p>{run('Quel est le problème ?')}</w:p>",
        footer1=f"<w:p>{run('Puis-je voir le menu ?')}</w:p>",
        footnotes=f'<w:footnote w:id="2"><w:p>{run("Avez-vous vu mon chien ?")}</w:p></w:footnote>',
    ),
}
SAMPLES = {name: data.encode() if isinstance(data, str) else data for name, data in SAMPLES.items()}
