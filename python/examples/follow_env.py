"""A Gymnasium environment: follow a car that changes its speed, and keep the link from its tail lamps.

pip install gymnasium && python python/examples/follow_env.py
"""

import warnings
from typing import Any

import gymnasium as gym
import numpy as np
from numpy.typing import NDArray

import vvlc

Vector = NDArray[np.float32]

#: Each episode is one run, with its own gap and its own change of speed.
RUNS = 1000
SCENARIO = {
    "time": {"duration": 20, "step": 0.1},
    "runs": RUNS,
    "actors": {
        "leader": {
            "type": "car",
            "position": [20, 0],
            "speed": 20,
            "speed_changes": [{"at": 3, "to": 20, "rate": 2}],
            "emitters": {"tail_left": {"power": "typical"}, "tail_right": {"power": "typical"}},
        },
        "follower": {"type": "car", "speed": 20, "detectors": {"front": {"bandwidth": "1 MHz", "ambient": "20 lx"}}},
    },
    "connections": {"tail": {"from": "leader", "to": "follower"}},
    "random": {
        "actors.leader.position[0]": {"uniform": [15, 25]},
        "actors.leader.speed_changes[0].to": {"uniform": [5, 30]},
    },
}
TOP_SPEED, TOP_ACCELERATION, CRASH_REWARD = 40.0, 4.0, -100.0


class Follow(gym.Env[Vector, Vector]):
    """The agent sees its speed, the SINR in dB and its last change. It earns the share of packets that arrive."""

    def __init__(self) -> None:
        self.drive, self.sinr_db = vvlc.Simulation(SCENARIO), 0.0
        self.action_space = gym.spaces.Box(-1, 1, (1,))
        self.observation_space = gym.spaces.Box(np.array([0, -50, -150], "f"), np.array([TOP_SPEED, 100, 150], "f"))

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Vector, dict[str, Any]]:
        super().reset(seed=seed)
        self.drive.reset(run=int(self.np_random.integers(RUNS)))
        self.sinr_db = float(self.observe()[0][1])
        return self.observe()[0], {}

    def step(self, action: Vector) -> tuple[Vector, float, bool, bool, dict[str, Any]]:
        self.drive.change_speed(
            "follower", to=TOP_SPEED * float(action[0] > 0), rate=TOP_ACCELERATION * float(action[0])
        )
        self.drive.advance(self.drive.time + 0.1)
        (observation, delivered), has_crashed = self.observe(), bool(self.drive.collisions)
        return observation, CRASH_REWARD if has_crashed else delivered, has_crashed, self.drive.steps_left == 0, {}

    def observe(self) -> tuple[Vector, float]:
        link, pose = self.drive.connection("tail"), self.drive.pose("follower")
        assert pose is not None
        before, self.sinr_db = self.sinr_db, float(np.clip(link.sinr_db, -50, 100))
        return np.array([pose.speed, self.sinr_db, self.sinr_db - before], "f"), 1 - link.packet_error_rate


def episode(world: Follow, seed: int, is_steered: bool) -> float:
    """The reward of a driver who holds the SINR at 20 dB, or of one who does nothing."""
    (_, sinr_db, change), _ = world.reset(seed=seed)
    total, is_over = 0.0, False
    while not is_over:
        action = np.clip([is_steered * (0.1 * (20 - sinr_db) - 3 * change)], -1, 1)
        (_, sinr_db, change), reward, has_crashed, has_ended, _ = world.step(action)
        total, is_over = total + reward, has_crashed or has_ended
    return total


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*collides")  # The reward tells of those.
    world = Follow()
    for name, is_steered in {"idle": False, "steered": True}.items():
        print(
            f"{name}: a mean reward of {np.mean([episode(world, seed, is_steered) for seed in range(10)]):.1f} of 200"
        )
