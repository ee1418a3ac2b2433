from tests.gearqa.surface import broken, recorded, surface


def test_nothing_that_was_released_has_gone():
    assert broken(recorded(), surface()) == []


def test_a_lost_name_and_a_newly_required_argument_are_breaks():
    released = {"f", "g", "f needs: a", "h needs: a b"}
    assert broken(released, {"f", "f needs: a b", "h needs: a"}) == ["f needs: a", "g"]
