/* Simulated annealing on one machine. It knows nothing of tracker: it reads a file, prints a log, and
 * improves its answer until it is stopped.
 *
 *   anneal FILE late|tardiness SEED TEMPERATURE
 *
 * The file has n, and then a duration, a due date and a weight for each job. Jobs count from 0.
 */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Each round cools to a thousandth of the first temperature, in this many moves for each job. */
#define FINAL_SHARE 0.001
#define MOVES_PER_JOB 2000

typedef struct {
    int number;
    double p, d, w;
} Job;

static double uniform(void) { return rand() / (RAND_MAX + 1.0); }

static double cost(const Job *jobs, int n, bool tardiness) {
    double end = 0, total = 0;
    for (int i = 0; i < n; i++) {
        end += jobs[i].p;
        if (end > jobs[i].d) total += jobs[i].w * (tardiness ? end - jobs[i].d : 1);
    }
    return total;
}

static void relocate(Job *jobs, int from, int to) {
    Job moved = jobs[from];
    for (; from < to; from++) jobs[from] = jobs[from + 1];
    for (; from > to; from--) jobs[from] = jobs[from - 1];
    jobs[to] = moved;
}

static Job *read_jobs(const char *path, int *n) {
    FILE *file = fopen(path, "r");
    if (!file || fscanf(file, "%d", n) != 1 || *n < 1) return NULL;

    Job *jobs = calloc((size_t)*n, sizeof *jobs);
    for (int i = 0; jobs && i < *n; i++) {
        jobs[i].number = i;
        if (fscanf(file, "%lf %lf %lf", &jobs[i].p, &jobs[i].d, &jobs[i].w) != 3) return NULL;
    }
    fclose(file);
    return jobs;
}

static void print(const Job *jobs, int n, long moves, double value) {
    printf("moves: %ld  cost: %g  order:", moves, value);
    for (int i = 0; i < n; i++) printf(" %d", jobs[i].number);
    printf("\n");
    fflush(stdout); /* Into a pipe, C would hold the line back until 4 kB had gathered. */
}

int main(int argc, char **argv) {
    int n = 0;
    Job *jobs = argc == 5 ? read_jobs(argv[1], &n) : NULL;
    if (!jobs) {
        fprintf(stderr, "usage: anneal FILE late|tardiness SEED TEMPERATURE\n");
        return 2;
    }
    bool tardiness = strcmp(argv[2], "tardiness") == 0;
    srand((unsigned)atol(argv[3]));
    double hottest = atof(argv[4]);

    long round = (long)MOVES_PER_JOB * n;
    double now = cost(jobs, n, tardiness), best = now;
    print(jobs, n, 0, best);

    for (long moves = 1; best > 0; moves++) {
        double temperature = hottest * pow(FINAL_SHARE, (double)(moves % round) / (double)round);
        int from = (int)(uniform() * n), to = (int)(uniform() * n);
        relocate(jobs, from, to);

        double next = cost(jobs, n, tardiness);
        if (uniform() >= exp((now - next) / temperature)) {
            relocate(jobs, to, from);
            continue;
        }
        now = next;
        if (now < best) {
            best = now;
            print(jobs, n, moves, best);
        }
    }
    free(jobs);
    return 0;
}
