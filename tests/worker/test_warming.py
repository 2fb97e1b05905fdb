import numba

from shopfront.worker import warming


def test_compiling_gives_way_to_a_job_and_can_go_on_later(monkeypatch):
    inner = numba.njit(lambda x: x + 1)
    outer = numba.njit(lambda x: 2 * inner(x))
    monkeypatch.setattr(warming, "prepare", lambda request: outer(1))

    assert not warming.warm_everything(give_way=lambda: bool(inner.signatures))
    assert inner.signatures and not outer.signatures
    assert warming.warm_everything(give_way=lambda: False)
    assert outer.signatures and outer(3) == 8
