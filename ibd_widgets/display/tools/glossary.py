"""The words that head the tables on screen, and their tooltips."""

_HEADINGS = {
    "ss": "sum of squares",
    "ms": "mean square",
    "se": "SE",
    "chance": "chance to win",
    "residual_ss": "residual sum of squares",
    "in_budget": "within budget",
    "error": "tested against",
    "effect_se": "SE of effect",
    "p_after_others": "p after the others",
    "chi_squared": "χ²",
}

GLOSSARY = {
    "df": "Degrees of freedom: the number of independent comparisons",
    "ss": "Sum of squares: the variation that this source accounts for",
    "ms": "Mean square: the sum of squares over its degrees of freedom",
    "deviance": "How much better the model fits with this source; the sum of squares of counts",
    "residual_deviance": "The misfit that the model leaves",
    "ratio": "The first over the second; for proportions, of their odds",
    "ratio_lower": "The lower limit of the ratio",
    "ratio_upper": "The upper limit of the ratio",
    "chance": "The chance that the first is put above the second",
    "F": "The mean square over the error mean square; near 1 if there is no effect",
    "p": "The chance of a result this extreme if there were no effect",
    "p_after_others": "The p when all other terms are allowed for first, so whatever their order "
    "(type 2). The sentences above go by this one",
    "se": "Standard error",
    "lost_df": "Degrees of freedom that are confounded with treatments",
    "rank_sum": "The total of its ranks",
    "mean_rank": "The plain average of its ranks",
    "best": "The treatment with the best mean, if the treatments clearly differ",
    "mean": "Adjusted for the blocks that it happened to fall in",
    "raw_mean": "The plain average of the plots",
    "letters": "Treatments that share a letter do not clearly differ",
    "efficiency": "The share of the information that blocking leaves",
    "multiplicity": "How many independent contrasts share this value",
    "root": "The eigenvalue ρ of the concurrence matrix NN′",
    "lambda": "How often two such associates share a block",
    "n": "How many such associates each treatment has",
    "noncentrality": "How far the effects shift the F distribution",
    "power": "The chance that the test detects the effect",
    "error_df": "Degrees of freedom of the error that it is tested against",
    "residual_df": "Degrees of freedom left for error",
    "residual_ss": "The variation that the model leaves unexplained",
    "block_variance": "The multiple of the variance among blocks in the mean square",
    "studentized": "The residual over its standard error, estimated from the other plots",
    "together": "How often the two share a block",
    "SED": "The standard error of a difference between two means, averaged over all pairs",
    "LSD": "Least significant difference: one chosen pair further apart than this differs at 5%",
    "least": "The smallest LSD among these pairs",
    "greatest": "The largest LSD among these pairs",
    "CV": "The standard deviation of a plot, in percent of the mean",
    "error": "The units whose variation this row is tested against",
    "% of check": "The mean in percent of the average of the checks",
    "r": "Plots for each treatment",
}


def heading(name: str) -> str:
    """Only our own names are spelled out; a user's column keeps its heading."""
    return _HEADINGS.get(name) or (name.replace("_", " ") if name in GLOSSARY else name)
