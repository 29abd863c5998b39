"""What a heading, or the look of a column's labels, proposes that the column is."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Sequence
from numbers import Real

import numpy as np

# Without accents. English, then German, French, Spanish and others.
_WORDS = {
    "treatment": "treatment trt treat tmt trmt tx genotype gen geno germplasm variety var cultivar "
    "cv entry accession line hybrid clone cross family provenance strain species rootstock product "
    "catalyst formulation mixture diet feed ration supplement drug dose therapy nitrogen nitro "
    "phosphorus potash lime manure fertilizer fertiliser fert irrigation tillage density spacing "
    "herbicide fungicide insecticide spray inoculum recipe method condition behandlung sorte "
    "variante prufglied produkt dungung traitement variete produit modalite tratamiento tratamento "
    "trat variedad variedade genotipo producto produto dosis trattamento varieta prodotto "
    "behandeling ras behandling odmiana obiekt сорт вариант 品种 处理 品種 処理",
    "block": "block blk iblock incblock subblock batch litter pair pot tray bench operator bloc "
    "bloque bloco blocco blok lote lot charge блок 区组 ブロック",
    "subject": "subject subj id person participant volunteer patient worker taster judge panelist "
    "panellist assessor consumer respondent rater farmer animal cow calf pig sheep dog rat mouse "
    "rabbit chick bird prufer proband juge sujet juez catador provador sujeto",
    "replicate": "replicate rep replication repl superblock square wiederholung wdh repetition "
    "repeticion repeticao ripetizione replica herhaling powtorzenie повторность 重复 反復",
    "site": "site loc location place env environment trial experiment expt farm county station "
    "centre center ort standort umwelt lieu milieu sitio localidad local ambiente localita locatie "
    "место 地点",
    "year": "year yr season jahr annee ano anno jaar год 年份",
    "row": "row range lat latitude northing zeile reihe ligne fila linha riga rij ряд 行",
    "column": "column col bed long longitude easting "
    "spalte colonne columna coluna colonna kolom столбец 列",
    "period": "period position order serving greek periode reihenfolge ordre periodo orden ordem "
    "posicion posicao ordine период",
    "time": "time date day week month hour minute visit occasion age tag woche jour semaine dia",
    "session": "session sitting sitzung seance sesion",
    "reading": "subsample unit sample reading plant repeat duplicate aliquot quadrat tree leaf "
    "stichprobe pflanze echantillon plante muestra submuestra amostra planta",
    "plot": "plot plate pen cage tank parzelle parcelle parcela делянка 小区",
    "class": "sex gender sequence carry carryover region zone",
    "trait": "trait variable attribute measure parameter descriptor character merkmal caractere "
    "caracter rasgo variavel",
    "response": "response y yield yld liking score rating gain value weight wt height length count "
    "ertrag wert gewicht rendement poids valeur rendimiento rendimento producao peso valor nota "
    "resa opbrengst plon урожай урожайность 产量 収量",
    "rank": "rank ranking rang",
    "note": "note comment remark bemerkung remarque observacion",
    "index": "index unnamed obs rownames",
}
_KINDS = {word: kind for kind, words in _WORDS.items() for word in words.split()}
# They add nothing to a heading: "Block no." and "rowpos" are as plain as "block" and "row".
_FILLERS = ("id", "no", "nr", "num", "number", "code", "name", "pos", "level", "db")
# What labels such as G01 or R2 begin with.
_STEMS = {"t": "treatment", "g": "treatment", "v": "treatment", "b": "block", "r": "replicate"}
_ROMAN = re.compile(r"X{0,3}(IX|IV|V?I{0,3})")

# Words that say more about a column than its kind does.
THE_RESPONSE = {
    *("response", "y", "yield", "yld", "liking", "ertrag", "rendement", "rendimiento"),
    *("rendimento", "resa", "opbrengst", "plon", "урожай", "урожайность", "产量", "収量"),
}
BEFOREHAND = {"init", "initial", "prev", "previous", "pre", "before", "baseline", "start", "age"}
ANY_VALUE = {"value", "result", "measurement", "score", "wert", "valeur", "valor"}
COUNTED = {"count", "counts", "anzahl"}
TRIALS = {"trials", "tested", "sown", "exposed"}
TOTALS = {"n", "number", "total", "tot", *TRIALS}
SUCCESSES = COUNTED | {
    *("germinated", "emerged", "hatched", "dead", "deaths", "died", "killed", "alive", "survived"),
    *("infected", "diseased", "damaged", "affected", "cases", "positive", "successes", "correct"),
}
# They make a total with one of those, as the dead do with the living.
FAILURES = {
    "alive",
    "live",
    "living",
    "survived",
    "healthy",
    "not",
    "negative",
    "failures",
    "wrong",
}
FILLERS = {
    *("filler", "fillers", "fill", "guard", "guards", "border", "dummy", "discard", "spare"),
    *("fullparzelle", "rand", "bordure", "remplissage", "relleno", "borde", "bordadura"),
}
RANKS = {"rank", "ranks", "ranking", "ranked", "rang", "rango", "platz"}
PLACES = {"place", "placing", "order"}
CHOICES = {"choice", "best", "worst", "bw", "maxdiff"}
SCORES = {
    *("score", "scores", "liking", "rating", "points", "pts", "mark", "marks", "grade", "stars"),
    *("intensity", "nota", "punkte", "puntos"),
}
# Scores, quantities and their units. "y" and "response" could be anything.
MEASURED = (SCORES | THE_RESPONSE) - {"y", "response"} | {
    *("weight", "wt", "mass", "biomass", "gain", "height", "length", "width", "diameter", "area"),
    *("volume", "gewicht", "poids", "peso", "percent", "pct", "ppm"),
    *("kg", "g", "mg", "lb", "lbs", "tons", "tonnes", "ha", "cm", "mm", "ml"),
}
# They are often numbered afresh in each group, as tasters and judges are not.
INDIVIDUALS = {
    *("animal", "cow", "calf", "pig", "sheep", "dog", "rat", "mouse", "rabbit", "chick", "bird"),
    *("subject", "subj", "person", "participant", "volunteer", "patient"),
}
HARD_TO_CHANGE = {"irrigation", "water", "tillage", "temperature", "main", "whole", "mainplot"}

# Of the steps from one number to the next. A few numbers may have been lost or skipped.
_MOSTLY_BY_ONE = 0.7


def words_of(name: Hashable) -> list[str]:
    """Those of a heading, less any that only fill it out.

    >>> words_of("Block no."), words_of("InitWt"), words_of("ID")
    (['block'], ['init', 'wt'], ['id'])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name))
    plain = re.sub("[\u0300-\u0305\u0307-\u036f]", "", unicodedata.normalize("NFD", spaced))
    words = re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", plain).casefold())
    return [word for word in words if word not in _FILLERS] or words


def _kind_of(word: str) -> str | None:
    stems = (word, *(word.removesuffix(ending) for ending in ("s", *_FILLERS)))
    return next((_KINDS[stem] for stem in stems if stem in _KINDS), None)


def kind_named(name: Hashable) -> str | None:
    """The last word that is known decides, but "yield per plot" is a response."""
    kinds = [kind for word in words_of(name) if (kind := _kind_of(word))]
    return "response" if "response" in kinds else next(reversed(kinds), None)


def is_a_person(name: Hashable) -> bool:
    """Whether a sheet with this first heading has a row for each respondent, as a web form does."""
    return kind_named(name) == "subject" or words_of(name) == ["timestamp"]


def names_a_time(name: Hashable) -> bool:
    return kind_named(name) in ("time", "year")


def names_an_identifier(name: str) -> bool:
    words = words_of(name)
    is_a_number = bool(words) and set(words) <= {"id", "no", "nr"}
    return is_a_number or kind_named(name) in ("plot", "index") or name.casefold() in ("row", "#")


def stem_of(label: str) -> str:
    """Without what numbers it: the same for Block 1, Block II and Block C."""
    return re.sub(r"\d+|\b[IVX]+$|\b[A-Z]$", "", label)


def runs_by_one(numbers: Sequence[float]) -> bool:
    return bool(np.mean(np.diff(np.sort(numbers)) == 1) >= _MOSTLY_BY_ONE)


def look_of(labels: Sequence[object]) -> str:
    """One of "numbered" (1, 2 or I, II), a kind (G1, G2), "coded", "amounts" and "names"."""
    numbers = [float(label) for label in labels if isinstance(label, Real)]
    if len(numbers) == len(labels):
        return "numbered" if runs_by_one(numbers) and min(numbers) >= 0 else "amounts"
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
