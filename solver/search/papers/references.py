WANG_LI = "Wang and Li, Improved cultural algorithms for job shop scheduling problem"
RAEESI_KOBTI = (
    "Raeesi N. and Kobti, A knowledge-migration-based multi-population cultural algorithm to solve job shop scheduling"
)
OLIVEIRA = (
    "Oliveira, Dias and Pereira, Solving the job shop problem with a random keys genetic algorithm with instance "
    "parameters"
)


def survey(sections: str) -> str:
    return f"Yamada and Nakano, Genetic algorithms for job-shop scheduling problems, {sections}"
