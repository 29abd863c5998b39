"""Homework for 200 students, from the call to the finished zip. Run by `make bench`."""

import tempfile
from functools import partial
from pathlib import Path

from trials import timed

import ibd_widgets as ibd

DESIGNS = {
    "BIBD, 7 treatments in blocks of 3": ibd.designs.bibd(7, 3),
    "Latin square of order 5": ibd.designs.latin_square(5, seed=1),
    "Lattice, 16 treatments in 3 replicates": ibd.designs.square_lattice(4, 3),
    "16 treatments in 30 blocks of 3 to 5": ibd.Design(
        [[(3 * i + j * j + j // 2) % 16 for j in range(3 + i % 3)] for i in range(30)]
    ),
}


def set_and_save(design):
    with tempfile.TemporaryDirectory() as folder:
        ibd.save(ibd.homework(design, range(200), seed=1), Path(folder, "homework.zip"))


if __name__ == "__main__":
    print("| Homework for 200 students | Time |\n|---|--:|")
    for name, design in DESIGNS.items():
        print(f"| {name} | {timed(partial(set_and_save, design), 1)[0]:.1f} s |")
