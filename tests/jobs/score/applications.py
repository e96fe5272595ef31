"""Applications for the `loans` card, and their scores by hand."""

from scorec.card.file import card_text

HEADER = "application_id,born_on,applied_on,debt,income,bureau,housing,bankrupt\n"
ROWS = (
    "007,1990-06-15,2024-03-31,3000,10000,660,own,false\n"  # age 33: 22; 0.3: 28; 660: 55; own: 40
    "008,1960-01-01,2024-03-31,100,,-9,Mars,false\n"  # age 64: 45; missing: 20; special: 12; other: 14
    "009,2010-01-01,2024-03-31,0,1500.5,NA,,true\n"  # age 14: 10; 0: 52; missing: 18; missing: 19
)
SCORES = [145, 91, 99]


def build_folder(folder, card, data_section=None):
    build = folder / "build"
    build.mkdir(exist_ok=True)
    (build / "card.json").write_text(card_text(card), "utf-8")
    if data_section:
        (build / "spec.yaml").write_text(f"scorec: 1\nname: loans\ndata: {data_section}\n", "utf-8")
    return build
