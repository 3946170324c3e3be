import pytest

from rational_reciprocity import read_network


@pytest.fixture
def read(tmp_path):
    def read(content, name="network.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_network(path, **options)

    return read


def edges(graph):
    return set(map(frozenset, graph.edges))


def pairs(*ends):
    return set(map(frozenset, ends))
