"""A binary min-heap of labels."""

from .buffers import grown, zeros


class Heap:
    def __init__(self) -> None:
        self.keys = zeros("d", 256)
        self.labels = zeros("i", 256)
        self.size = 0

    def push(self, key: float, label: int) -> int:
        """Returns the size."""
        if self.size == len(self.keys):
            self.keys = grown("d", self.keys, 2 * self.size)
            self.labels = grown("i", self.labels, 2 * self.size)
        hole = self.size
        self.size += 1
        while hole > 0:
            parent = (hole - 1) >> 1
            if self.keys[parent] <= key:
                break
            self.keys[hole] = self.keys[parent]
            self.labels[hole] = self.labels[parent]
            hole = parent
        self.keys[hole] = key
        self.labels[hole] = label
        return self.size

    def pop(self) -> int:
        top: int = self.labels[0]
        self.size -= 1
        key = self.keys[self.size]
        hole = 0
        child = 1
        while child < self.size:
            child += self.keys[child + 1] < self.keys[child]
            if self.keys[child] >= key:
                break
            self.keys[hole] = self.keys[child]
            self.labels[hole] = self.labels[child]
            hole = child
            child = 2 * hole + 1
        self.keys[hole] = key
        self.labels[hole] = self.labels[self.size]
        return top
