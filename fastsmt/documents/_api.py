"""What this folder offers to the others."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.documents._formats import BILINGUAL, ENDINGS, FORMATS, format_of, open_document
    from fastsmt.documents._passage import Document, plain_text
    from fastsmt.documents._source import LARGEST_FILE, Source
    from fastsmt.documents._translating import LineTranslator, translate_document
else:
    import_on_use(globals())
