"""Row-column designs, unequal replication, fields and serving orders: how good, and how long."""

import numpy as np
from trials import timed

import ibd_widgets as ibd
from ibd_widgets import designs

# Recorded results of R's blocksdesign 4.9: rows, columns, replicates, A, seconds.
ROW_COLUMN = [
    (3, 4, 3, 0.493044, 1.8),
    (4, 5, 3, 0.580073, 1.5),
    (6, 4, 2, 0.535055, 1.7),
    (5, 6, 3, 0.642304, 1.5),
    (5, 7, 2, 0.591065, 1.2),
    (6, 8, 3, 0.691191, 1.7),
    (8, 10, 2, 0.692223, 2.1),
    (10, 15, 2, 0.751175, 4.2),
]
# Numbers of treatments, their replications, the block size, and its average variance.
UNEQUAL = [
    ((10, 1), (3, 9), 4, 0.793249),
    ((20, 2), (2, 10), 5, 1.198599),
    ((40, 2), (2, 8), 11, 1.078026),
    ((60, 30), (1, 2), 10, 2.279026),
    ((120, 40), (1, 2), 20, 2.105975),
]
FIELDS = [(25, 4, 8), (60, 3, 14), (90, 2, 12), (150, 2, 20), (200, 3, 24), (1000, 2, 40)]
SERVINGS = [(8, 4, 56), (10, 4, 30), (9, 4, 50), (12, 4, 120), (15, 5, 120), (20, 6, 120)]


def heading(*names):
    print(f"\n| {' | '.join(names)} |\n|{'--:|' * len(names)}")


def row_column():
    heading("Grid", "Replicates", "A", "Less blocksdesign's", "Seconds", "Its seconds")
    for rows, columns, r, peer, its in ROW_COLUMN:
        sizes = rows, columns, r
        seconds, design = timed(lambda s=sizes: designs.row_column(*s, seed=1, progress=False), 1)
        a = ibd.efficiency(design).a
        print(f"| {rows} × {columns} | {r} | {a:.4f} | {a - peer:+.4f} | {seconds:.1f} | {its} |")


def unequal():
    heading("Treatments × plots", "k", "Average variance", "blocksdesign's", "Seconds")
    for counts, plots, k, peer in UNEQUAL:
        sizes = sum(counts), k, np.repeat(plots, counts).tolist()
        seconds, design = timed(lambda s=sizes: designs.search(*s, seed=1, progress=False), 1)
        variance = ibd.efficiency(design).pairs["variance"].mean()
        words = " and ".join(f"{count} × {r}" for count, r in zip(counts, plots, strict=True))
        print(f"| {words} | {k} | {variance:.6f} | {peer} | {seconds:.1f} |")


def fields():
    heading("Entries", "Replicates", "Width", "A in rows and columns", "Seconds")
    for sizes in FIELDS:
        seconds, design = timed(lambda s=sizes: designs.for_field(*s, seed=1, progress=False), 1)
        lines = ibd.Design.from_frame(design.to_frame(), block=["field_row", "field_column"])
        print(f"| {' | '.join(map(str, sizes))} | {ibd.efficiency(lines).a:.4f} | {seconds:.1f} |")


def servings():
    heading("Products", "Each", "Tasters", "Times in a position", "Times after another", "Seconds")
    for sizes in SERVINGS:
        seconds, design = timed(lambda s=sizes: designs.serving_order(*s, seed=1), 1)
        counts = (
            design.positions.to_numpy(),
            design.follows.to_numpy()[~np.eye(design.v, dtype=bool)],
        )
        spans = ("–".join(map(str, dict.fromkeys((each.min(), each.max())))) for each in counts)
        print(f"| {' | '.join((*map(str, sizes), *spans))} | {seconds:.1f} |")


if __name__ == "__main__":
    row_column()
    unequal()
    fields()
    servings()
