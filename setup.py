from pathlib import Path

from setuptools import find_packages, setup

SHARE = "share/cornerwise"


def shipped(*roots: str) -> list[tuple[str, list[str]]]:
    """Each folder's files, for the same place under SHARE."""
    files = sorted(file for root in roots for file in Path(root).rglob("*") if file.is_file() and file.suffix != ".pyc")
    folders = sorted({file.parent for file in files})
    return [(f"{SHARE}/{folder}", [str(file) for file in files if file.parent == folder]) for folder in folders]


setup(
    name="cornerwise",
    version="0.1.0",
    description="People-aware navigation for ROS 2 Jazzy",
    maintainer="cornerwise developers",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(exclude=["benchmarks", "bootstrap", "training", "test", "test.*"]),
    package_data={"": ["py.typed", "*.html", "*.css", "*.js", "*.sdf", "*.dae", "*.xml", "*.txt"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/cornerwise"]),
        (SHARE, ["package.xml"]),
        *shipped("config", "launch", "urdf", "worlds"),
    ],
    install_requires=[
        "jinja2>=3.0",
        "lark>=1.1",
        "matplotlib>=3.6",
        "numba>=0.59",
        "numpy>=1.24",
        "pillow>=10.0",
        "py_trees>=2.2",
        "pyyaml>=6.0",
        "rosbags>=0.11.9",
        "scipy>=1.11",
        "tqdm>=4.60",
    ],
    extras_require={"paper": ["open3d-cpu"], "people": ["navground>=0.7"], "test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "cornerwise = cornerwise.cli:main",
            "blind_spot_layer = blind_spot_costmap.ros.node:main",
            "camera_range_sensor = wall_follow_bt.ros.camera_node:main",
            "controller_server = cornerwise.controller_server.node:main",
            "navigator = cornerwise.navigator.ros.node:main",
            "people_tracker = people_tracker.ros.node:main",
            "planner_server = flow_planner.ros.node:main",
            "ride_governor = flow_planner.ros.governor_node:main",
            "simulator = cornerwise_sim.ros.node:main",
            "wall_follow_server = wall_follow_bt.ros.node:main",
        ],
    },
)
