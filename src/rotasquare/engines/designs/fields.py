"""Finite fields, as tables over the numbers from 0."""

from itertools import product

import numpy as np

from rotasquare.model.arrays import Ints

LARGEST_ORDER = 1024  # a table has order² entries


def prime_powers(number: int) -> list[tuple[int, int]]:
    """The factors of a number, as (prime, exponent)."""
    factors = []
    for prime in range(2, number + 1):
        exponent = 0
        while number % prime == 0:
            number, exponent = number // prime, exponent + 1
        if exponent:
            factors.append((prime, exponent))
    return factors


def addition(order: int) -> Ints:
    """Adds digit by digit, with a digit for each prime factor. For a prime power, the field's addition."""
    table = np.zeros((1, 1), np.int64)
    for prime, exponent in prime_powers(order):
        digit = np.add.outer(np.arange(prime), np.arange(prime)) % prime
        for _ in range(exponent):
            size = len(table) * prime
            table = (table[:, None, :, None] * prime + digit[None, :, None, :]).reshape(size, size)
    return table


def multiplication(prime: int, exponent: int) -> Ints:
    """A number's digits are the coefficients of a polynomial, taken modulo a primitive one."""
    order = prime**exponent
    candidates = (_powers_of_x(prime, np.array(rest)) for rest in product(range(prime), repeat=exponent))
    powers = np.array(next(found for found in candidates if len(found) == order - 1))
    steps = np.arange(order - 1)
    table = np.zeros((order, order), np.int64)
    table[np.ix_(powers, powers)] = powers[np.add.outer(steps, steps) % (order - 1)]
    return table


def _powers_of_x(prime: int, overflow: Ints) -> list[int]:
    """1, x, x², … up to their return to 1, where the power past the last digit stands for `overflow`."""
    if overflow[0] == 0:  # x has no inverse, so they never return
        return []
    places = prime ** np.arange(len(overflow))
    digits, powers = (places == 1).astype(np.int64), [1]
    while True:
        digits = (np.append(0, digits[:-1]) + digits[-1] * overflow) % prime
        if (number := int(digits @ places)) == 1:
            return powers
        powers.append(number)
