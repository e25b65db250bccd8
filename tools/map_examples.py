"""The example workflows for ClassiMap."""

from .workflows import Builder


def find_doubtful_digits() -> Builder:
    flow = Builder(
        "Find Doubtful Digits",
        "Which handwritten digits look like another digit? Data: handwritten digits (E. Alpaydin "
        "and C. Kaynak; UCI), from scikit-learn.",
    )
    data = flow.file("data/digits.tab", 80, 250, "Digits")
    sampler = flow.node("OWDataSampler", 240, 250, sampleSizePercentage=99)
    classimap = flow.node("OWClassiMap", 440, 250, stored_recipe={"normalise": False})
    flow.link(data, "Data", sampler)
    flow.link(sampler, "Data Sample", classimap, "Data")
    flow.link(sampler, "Remaining Data", classimap, "New Data")
    flow.link(classimap, "Selected Data", flow.node("OWTable", 640, 190, "Selected"), "Data")
    flow.link(classimap, "Placed Data", flow.node("OWTable", 640, 310, "Votes"), "Data")
    flow.note(
        "**Which digits look like another digit?** Each of the images is 64 numbers, and the map "
        "puts similar ones together. A few are held back, and placed unlabelled as stars.",
        *(30, 20, 560, 105),
    )
    flow.note(
        "Open **ClassiMap**. Point at the cases under *Doubtful*: would you have read them "
        "as their label says? Lines lead to each one's true neighbours. Then choose *PCA and LDA* "
        "to see the same digits in two simpler maps.",
        *(30, 380, 560, 125),
    )
    return flow


def when_a_map_lies() -> Builder:
    flow = Builder(
        "When a Map Lies",
        "Can a map separate classes that are only coin tosses? Data: random numbers.",
    )
    data = flow.file("data/noise.tab", 80, 250, "Noise")
    for y, supervision in ((180, "labels"), (320, "evidence")):
        title, recipe = f"Guided by {supervision.title()}", {"supervision": supervision}
        node = flow.node("OWClassiMap", 320, y, title, stored_recipe=recipe)
        flow.link(data, "Data", node)
    flow.note(
        "**Can a map separate classes that are only coin tosses?** These 400 cases are 30 random "
        "numbers each, and a coin chose their class. There is nothing to find.",
        *(30, 20, 560, 105),
    )
    flow.note(
        "Open **Guided by Labels**: it shows two groups, and a warning. Read its figures for "
        "the map and for the data. Then open **Guided by Evidence**, where a case's own label "
        "cannot move it.",
        *(30, 400, 560, 125),
    )
    return flow
