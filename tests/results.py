"""One result of every kind, on ordinary data and on awkward data."""

from support import crossover, filled, fitted, series, simulated, split_plot

import ibd_widgets as ibd

AWKWARD = [
    "<i>",
    "$x^$",
    "50%_a",
    "=1+1",
    "-N",
    "+P",
    "None",
    "1.10",
    'a "b", c',
    "_ü\\",
    "NA",
    "1.1",
]


def awkward_table():
    data = simulated("group_divisible")
    data["treatment"] = data.treatment.map(dict(enumerate(AWKWARD, start=1)))
    data["sex"] = data.sex.map({"F": "$x^$", "M": "<i>"})
    return data.rename(columns={"y": "<i>$x^$", "sex": "$x^$ <i>"})


def every_result():
    fit = fitted(awkward_table(), response="<i>$x^$")
    classes = ibd.classify(fit, ["$x^$ <i>", "age"])
    data = awkward_table().assign(**{"$y_$": lambda table: table["<i>$x^$"] % 3})
    several = ibd.overview(
        data, responses=["<i>$x^$", "$y_$"], treatment="treatment", block="block"
    )
    results = {
        "scheme": ibd.association_scheme(fit),
        "factorial": ibd.factorial(fit, ["A1", "A2", "C"]),
        "contrast": ibd.contrast(fit, {"<i>": 1, "$x^$": -1}),
        "classification": classes,
        "permutation": ibd.permutation_test(classes),
        "recovery": ibd.recover(fit),
        "arrangements": ibd.arrangements(4, (2, 3), names=["<i>", "$x^$"]),
        "correlation": fitted("doubly_balanced", correlation_effects=True).correlation,
        "rectangle": ibd.association_scheme(fitted("rectangular")),
        "empty classification": ibd.classify(fit, []),
        "class × treatment": classes.by_treatment,
        "selection": ibd.select(several, 2),
        "consistency": ibd.consistency(fit, across="block"),
        "panel check": ibd.consistency(several, across="block"),
        "overview": several,
        "carry-over": fitted(
            crossover(), block=["block", "period"], carry_over="period"
        ).carry_over,
        "predicted": ibd.recover(fit, treatments="random"),
    }
    for name, each in {
        "series": fitted(series(lost=3), site="site", replicate="rep"),
        "split plot": fitted(
            split_plot(readings=2), treatment=["A", "B"], whole_plot="A", subsamples=True
        ),
    }.items():
        results |= {f"{name} fit": each, f"{name} design": each.design}
        for question in (ibd.compare, ibd.recover, ibd.partition, ibd.diagnose):
            results[f"{name} {question.__name__}"] = question(each)
    served = ibd.designs.serving_order(4, 2, 36)
    results["served design"] = ibd.field_book(served, ["<i>", "$x$", "c", "d"], seed=1).design
    results["assigned"] = ibd.designs.assign_classes(served, {"<i>": 12, "$x$": 24})
    results["checks"] = ibd.efficiency(ibd.designs.augmented(6, ["<i>", "$x$"], 3))
    results["sites"] = results["series fit"].sites
    fits = {
        "awkward": fit,
        "disconnected": fitted("disconnected"),
        "saturated": fitted(filled([[1, 2], [2, 3]])),
        "confounded": fitted(filled([[1, 1], [2, 2]])),
        "constant": fitted(filled([[1, 2], [1, 2]]).assign(y=1)),
        "squares": fitted("latin_replicates", block=["row", "column"], replicate="square"),
        "large": fitted(filled([[(3 * i + j * j) % 400 for j in range(7)] for i in range(300)])),
    }
    for name, each in fits.items():
        results |= {f"{name} fit": each, f"{name} design": each.design}
        for question in (ibd.efficiency, ibd.partition, ibd.power):
            results[f"{name} {question.__name__}"] = question(each)
    return results
