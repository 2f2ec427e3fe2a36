"""Lists of people, in the styles that databases and journals use."""

import pytest

from cigam_bayes.io.tables.author_names import is_nobody, split_authors, style_of

LISTS = {
    "Lee A.; Wu B.C.": "Lee A.|Wu B.C.",
    "Lee A., Wu B., Jr., Ng C.": "Lee A.|Wu B., Jr.|Ng C.",
    "Lee, A.B., Wu, J.-P., van der Ng, Yu.V.": "Lee, A.B.|Wu, J.-P.|van der Ng, Yu.V.",
    "Lee, A., Jr., Wu III, B., Ng, Jr., C.": "Lee, A., Jr.|Wu III, B.|Ng, Jr., C.",
    "Lee, A., The Rim Consortium, Wu, B.": "Lee, A.|The Rim Consortium|Wu, B.",
    "Lee, AB, Wu, C": "Lee, AB|Wu, C",
    "Lee, A. B., Wu, C., & Ng, D.": "Lee, A. B.|Wu, C.|Ng, D.",
    "Lee, A., & Wu, C.": "Lee, A.|Wu, C.",
    "Lee A, Wu BC 3rd, Ng D Jr.": "Lee A|Wu BC 3rd|Ng D Jr",
    "Lee A, Wu B; Heart, Lung and Blood Group.": "Lee A|Wu B|Heart, Lung and Blood Group",
    "Rim Study Group; Lee A, Wu B, Ng C.": "Rim Study Group|Lee A|Wu B|Ng C",
    "Lee A, Wu B, et al.": "Lee A|Wu B|et al",
    "Lee A, Wu B et al.": "Lee A|Wu B|et al",
    "A. Lee, Jr.; B. Wu": "A. Lee, Jr.|B. Wu",
    "A. Lee, B. Wu and C. Ng": "A. Lee|B. Wu|C. Ng",
    "Ann Lee, Bo Wu, and Cy Ng": "Ann Lee|Bo Wu|Cy Ng",
    "Ann Lee, Bo Wu & Cy Ng": "Ann Lee|Bo Wu|Cy Ng",
    "Lee, Ann; Wu, Bo & Ng, Cy": "Lee, Ann|Wu, Bo|Ng, Cy",
    "Lee, Ann and Wu, Jr., Bo and Ng, Cy": "Lee, Ann|Wu, Jr., Bo|Ng, Cy",
    "Lee, Ann; Centers for Rims and Hubs": "Lee, Ann|Centers for Rims and Hubs",
    "Lee, Ann and Bo Wu": "Lee, Ann|Bo Wu",
    "Ann, Bo and Cy": "Ann|Bo|Cy",
    "Lee, Ann": "Lee, Ann",
}


@pytest.mark.parametrize("text", LISTS)
def test_one_list(text):
    assert [name.replace("al.", "al") for name in split_authors(text)] == LISTS[text].split("|")


def test_the_other_lists_settle_a_lone_comma():
    assert split_authors("Ann Lee, Bo Wu", style_of(["Ann Lee, Bo Wu, Cy Ng"])) == [
        "Ann Lee",
        "Bo Wu",
    ]
    assert split_authors("de Wit, Ann May", style_of(["Lee, Ann; Wu, Bo"])) == ["de Wit, Ann May"]


def test_a_pair_with_and_fits_lists_with_commas():
    lists = ["Ann Lee and Bo Wu", "Bo Wu and Cy Ng", "Cy Ng, Di Ho and Ann Lee"]
    assert [len(split_authors(text, style_of(lists))) for text in lists] == [2, 2, 3]


def test_given_names_between_commas():
    lists = [f"Lee{i}, Ann, Wu, Bo" for i in range(5)] + ["Ng, Cy"]
    assert split_authors(lists[0], style_of(lists)) == ["Lee0, Ann", "Wu, Bo"]


def test_what_stands_in_for_authors():
    assert all(map(is_nobody, ["et al.", "[No author name available]", "[Anonymous]", "others"]))
    assert not any(map(is_nobody, ["Al E", "Anon A", "Na N"]))
