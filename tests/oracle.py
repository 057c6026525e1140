"""Plain Python references: IVNS as the paper describes it, and the optimum by enumeration."""

from itertools import combinations

SHAPES = {
    "move": (1, 0),
    "exchange1": (1, 1),
    "exchange2": (2, 1),
    "exchange3": (2, 2),
    "exchange4": (1, 2),
}


def lpt(times, machines):
    loads, assignment = [0] * machines, []
    for time in times:
        machine = loads.index(min(loads))
        loads[machine] += time
        assignment.append(machine)
    return assignment


def first_exchange(times, jobs, loads, shapes):
    makespan = max(loads)
    for source, load in enumerate(loads):
        if load < makespan:
            continue
        for target, other in enumerate(loads):
            gap = makespan - other
            if gap < 2:  # no whole d has 0 < d < gap
                continue
            for a, b in shapes:
                offers = [(g, sum(times[j] for j in g)) for g in combinations(jobs[target], b)]
                for taken in combinations(jobs[source], a):
                    out = sum(times[job] for job in taken)
                    for given, back in offers:
                        if 0 < out - back < gap:
                            return source, target, taken, given, out - back
    return None


def descend(times, machines, assignment, shapes, bound):
    """Change the assignment until no exchange is allowed. Gives its makespan."""
    jobs = [[j for j, on in enumerate(assignment) if on == machine] for machine in range(machines)]
    loads = [sum(times[job] for job in mine) for mine in jobs]
    while max(loads) > bound and (found := first_exchange(times, jobs, loads, shapes)):
        source, target, taken, given, d = found
        for moved, old, new in ((taken, source, target), (given, target, source)):
            for job in moved:
                jobs[old].remove(job)
                jobs[new].append(job)
                assignment[job] = new
            jobs[new].sort()
        loads[source] -= d
        loads[target] += d
    return max(loads)


def ivns(times, machines, order, start, random, iterations=100):
    """IVNS with restarts. Gives the makespan and the assignment of the sorted times."""
    times = sorted(times, reverse=True)
    shapes = [SHAPES.get(neighborhood, neighborhood) for neighborhood in order]
    bound = max(-(-sum(times) // machines), times[0])
    best = None
    for _ in range(iterations if start == "random" else 1):
        if start == "random":
            assignment = [int(random() * machines) for _ in times]
        else:
            assignment = lpt(times, machines)
        makespan = descend(times, machines, assignment, shapes, bound)
        if best is None or makespan < best[0]:
            best = makespan, assignment
        if makespan == bound:
            break
    return best


def splitmix(seed):
    """The library's random numbers, from the published algorithm, so that whole runs compare."""

    def random():
        nonlocal seed
        seed = z = (seed + 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return ((z ^ z >> 31) >> 11) / 2**53

    return random


def optimum(times, machines):
    """The least makespan, from every distinct set of loads that the jobs can make."""
    states = {(0,) * min(machines, len(times))}
    for time in times:
        states = {
            tuple(sorted((*loads[:i], load + time, *loads[i + 1 :])))
            for loads in states
            for i, load in enumerate(loads)
        }
    return min(loads[-1] for loads in states)
