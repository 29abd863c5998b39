"""What a heading, or the look of a column's labels, suggests."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Sequence
from typing import cast

import numpy as np

# Without accents, in order of preference. English, then German, French, Spanish and others.
_WORDS = {
    "treatment": "treatment trt treat tmt genotype gen geno germplasm variety var cultivar cv "
    "entry accession line hybrid clone product catalyst formulation mixture diet drug dose "
    "nitrogen nitro fertilizer fertiliser irrigation tillage density spacing recipe method "
    "behandlung sorte variante prufglied produkt dungung traitement variete produit modalite "
    "tratamiento tratamento trat variedad variedade genotipo producto produto dosis trattamento "
    "varieta prodotto behandeling ras behandling odmiana obiekt сорт вариант 品种 处理 品種 処理",
    "block": "block blk iblock incblock batch litter taster judge panelist panellist assessor "
    "consumer subject patient animal cow operator day bloc bloque bloco blocco blok lote lot "
    "charge prufer proband juge sujet juez catador provador sujeto блок 区组 ブロック",
    "replicate": "replicate rep replication repl superblock square wiederholung wdh repetition "
    "repeticion repeticao ripetizione replica herhaling powtorzenie повторность 重复 反復",
    "site": "site loc location env environment trial year yr season farm county station centre "
    "center ort standort umwelt jahr lieu annee milieu sitio localidad local ambiente ano anno "
    "localita locatie jaar место год 地点 年份",
    "row": "row range zeile reihe ligne fila linha riga rij ряд 行",
    "column": "column col greek spalte colonne columna coluna colonna kolom столбец 列",
    "period": "period position order rank serving visit periode reihenfolge ordre rang "
    "periodo orden ordem posicion posicao ordine период",
    "reading": "subsample unit sample reading plant session repeat duplicate aliquot quadrat tree "
    "leaf stichprobe pflanze sitzung echantillon plante seance muestra submuestra amostra planta "
    "sesion",
    "trait": "trait variable attribute measure parameter descriptor character merkmal caractere "
    "caracter rasgo variavel",
    "response": "response y yield yld liking score rating gain time rate value weight wt height "
    "ertrag note wert gewicht rendement poids valeur rendimiento rendimento producao peso "
    "valor nota resa opbrengst plon урожай урожайность 产量 収量",
    "identifier": "plot id index unnamed obs no nr rownames parzelle parcelle parcela делянка 小区",
}
_RANKS = {
    word: (kind, rank) for kind, words in _WORDS.items() for rank, word in enumerate(words.split())
}
# What labels such as G01 or R2 begin with.
_STEMS = {"t": "treatment", "g": "treatment", "v": "treatment", "b": "block", "r": "replicate"}
_STEMS |= dict.fromkeys("sle", "site")
_TIMES = ["time", "date", "day", "week", "month", "year", "hour", "minute", "visit", "occasion"]
_ROMAN = re.compile(r"X{0,3}(IX|IV|V?I{0,3})")


def _words_of(name: Hashable) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name))
    plain = re.sub("[\u0300-\u0305\u0307-\u036f]", "", unicodedata.normalize("NFD", spaced))
    return re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", plain).casefold())


def named_as(name: Hashable) -> tuple[str, int] | None:
    """The kind of column that a heading suggests, and how strongly: 0 is best."""
    words = _words_of(name)
    known = [_RANKS.get(word) or _RANKS.get(word.removesuffix("s")) for word in words]
    found = [each for each in known if each]
    # "Block no" is a block, and "plot yield" a response.
    best = next((each for each in found if each[0] != "identifier"), next(iter(found), None))
    return best and (best[0], best[1] + 100 * (len(words) > 1))


def kind_named(name: Hashable) -> str | None:
    found = named_as(name)
    return found[0] if found else None


def names_a_response(name: Hashable) -> int | None:
    """Its rank among responses. "Litter weight" is a measurement, whatever its first word."""
    words = _words_of(name)
    ranks = [_RANKS[word][1] for word in words if _RANKS.get(word, ("",))[0] == "response"]
    return min(ranks) + 100 * (len(words) > 1) if ranks else None


def names_a_time(name: Hashable) -> bool:
    return any(word.removesuffix("s") in _TIMES for word in _words_of(name))


def names_an_identifier(name: str) -> bool:
    return kind_named(name) == "identifier" or name.casefold() in ("row", "#")


def look_of(labels: Sequence[object]) -> str:
    """One of "numbered" (1, 2 or I, II), a kind (G1, G2), "coded", "amounts" and "names"."""
    if all(isinstance(label, int | float) for label in labels):
        steps = np.diff(np.sort(np.array(labels, float)))
        return (
            "numbered" if np.mean(steps == 1) >= 0.7 and min(cast(list, labels)) >= 0 else "amounts"
        )
    texts = [str(label) for label in labels]
    if all(_ROMAN.fullmatch(text) or text.isdigit() for text in texts):
        return "numbered"
    if all(re.fullmatch(r"[\d.]+ ?[^\d\s]+", text) for text in texts):  # 0.2cwt, 40 kg
        return "amounts"
    stems = {re.sub(r"[\W\d_]+|(?<= )[IVX]+$", "", text).casefold() for text in texts}
    if len(stems) > 1:
        return "names"
    stem = stems.pop()
    return _STEMS.get(stem) or (kind_named(stem) if len(stem) > 1 else None) or "coded"
