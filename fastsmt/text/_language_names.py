"""The codes and names by which tables refer to languages."""

import unicodedata

# A line for each language: its two-letter code if it has one, its other codes, and its names.
_LANGUAGES = """
af afr afrikaans
am amh amharic አማርኛ
ar ara arb arabic arabe arabisch arabo арабский العربية عربي
ay aym aymara aimara
az aze azerbaijani azərbaycanca
be bel belarusian беларуская
bg bul bulgarian български
bm bam bambara
bn ben bengali bangla বাংলা
bo bod tibetan
br bre breton brezhoneg
bs bos bosnian bosanski
ca cat catalan català
cs ces cze czech čeština tschechisch tchèque checo
cy cym welsh cymraeg
da dan danish dansk dänisch danois danés
de deu ger german deutsch allemand alemán alemão tedesco duits tyska tysk niemiecki немецкий
de saksa almanca 德语 ドイツ語 독일어
el ell gre greek ελληνικά griechisch grec griego
en eng english anglais inglés inglese englisch engels engelska engelsk angielski английский
en англійська englanti angol angličtina ingilizce inggris kiingereza 英语 英語 英文 영어
en الإنجليزية अंग्रेज़ी อังกฤษ ภาษาอังกฤษ
eo epo esperanto
es spa spanish español castellano espagnol spanisch espanhol spagnolo spaans spanska
es испанский 西班牙语 スペイン語
et est estonian eesti
eu eus basque euskara euskera
fa fas per persian farsi فارسی
fi fin finnish suomi finnisch finnois finska
fr fra fre french français französisch francés francese frans franska francuski французский
fr 法语 フランス語 프랑스어
ga gle irish gaeilge
gd gla gaelic gàidhlig
gl glg galician galego gallego
gn grn guarani
gu guj gujarati ગુજરાતી
ha hau hausa
he heb hebrew עברית
hi hin hindi हिन्दी हिंदी
hr hrv croatian hrvatski
ht hat haitian kreyòl
hu hun hungarian magyar ungarisch hongrois
hy hye armenian հայերեն
id ind indonesian indonesia
ig ibo igbo
is isl ice icelandic íslenska
it ita italian italiano italien italienisch итальянский
ja jp jpn japanese japonais japanisch japonés 日本語 日语 日文 일본어 японский
ka kat georgian ქართული
kk kaz kazakh қазақша
km khm khmer ខ្មែរ
kn kan kannada ಕನ್ನಡ
ko kor korean coréen koreanisch coreano 한국어 韩语 韓国語
ku kur kurdish kurdî
ky kir kyrgyz кыргызча
la lat latin latein
lg lug luganda
ln lin lingala
lo lao ລາວ
lt lit lithuanian lietuvių
lv lav latvian latviešu
mg mlg malagasy
mi mri maori
mk mkd macedonian македонски
ml mal malayalam മലയാളം
mn mon mongolian монгол
mr mar marathi मराठी
ms msa malay melayu
mt mlt maltese malti
my mya burmese မြန်မာ
nah nahuatl
ne nep nepali नेपाली
nl nld dut dutch nederlands néerlandais niederländisch neerlandés holandés
no nb nn nor nob norwegian norsk bokmål nynorsk
om orm oromo
pa pan punjabi ਪੰਜਾਬੀ
pl pol polish polski polnisch polonais polaco
ps pus pashto پښتو
pt por portuguese português portugais portugiesisch portoghese
qu que quechua
ro ron romanian română rumänisch roumain rumano
ru rus russian русский russe russisch ruso russo 俄语 ロシア語
rw kin kinyarwanda
si sin sinhala සිංහල
sk slk slovak slovenčina
sl slv slovenian slovene slovenščina
sn sna shona
so som somali soomaali
sq sqi albanian shqip
sr srp serbian srpski српски
sv swe swedish svenska schwedisch suédois sueco
sw swa swh swahili kiswahili
ta tam tamil தமிழ்
te tel telugu తెలుగు
th tha thai ไทย ภาษาไทย
ti tir tigrinya
tl tgl fil tagalog filipino
tr tur turkish türkçe türkisch turc turco
uk ukr ukrainian українська украинский ukrainisch
ur urd urdu اردو
uz uzb uzbek
vi vie vietnamese việt
wo wol wolof
xh xho xhosa isixhosa
yi yid yiddish
yo yor yoruba
zh zho chi cmn chinese mandarin chinois chinesisch chino 中文 汉语 简体中文 繁體中文 中国語
zu zul zulu isizulu
"""


def fold(text: str) -> str:
    """Without case or accents, which people type as they please."""
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    return "".join(each for each in decomposed if not "\u0300" <= each <= "\u036f").strip()


# The first code of the language, by each folded code and name.
LANGUAGE_OF = {
    name: line.split()[0] for line in fold(_LANGUAGES).splitlines() for name in line.split()
}
