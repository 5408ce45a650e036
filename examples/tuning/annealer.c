/* A small local search for the weighted tardiness of one machine, with a fixed number of moves and
 * several parameters to tune.
 *
 *   cc -O2 -o annealer annealer.c -lm
 *   ./annealer JOBS_FILE SEED [NAME=VALUE]...
 *
 * The file has n, and then p, d and w for each job. The program prints the best order, from job 0. */

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MOST_JOBS 1000
#define LONGEST_MEMORY 10000
#define MOVES 3000

typedef struct {
    double p, d, w;
} Job;

static Job jobs[MOST_JOBS];
static int n, best[MOST_JOBS];
static uint64_t state;
static int word_count;
static char **words;

static const char *text(const char *name, const char *otherwise) {
    size_t length = strlen(name);
    for (int i = 3; i < word_count; i++)
        if (strncmp(words[i], name, length) == 0 && words[i][length] == '=') return words[i] + length + 1;
    return otherwise;
}

static double number(const char *name, const char *otherwise) { return atof(text(name, otherwise)); }

/* The top 53 bits of a linear congruential generator, as a share from 0 to below 1. */
static double uniform(void) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (double)(state >> 11) / 9007199254740992.0;
}

static double cost(const int *order) {
    double time = 0, total = 0;
    for (int i = 0; i < n; i++) {
        const Job *job = &jobs[order[i]];
        time += job->p;
        total += time > job->d ? job->w * (time - job->d) : 0;
    }
    return total;
}

/* Swaps two jobs at most `reach` places apart, or moves one of them to the other's place. */
static void change(int *order, int reach, int is_swap) {
    int from = (int)(uniform() * n);
    int to = from + (uniform() < 0.5 ? -1 : 1) * (1 + (int)(uniform() * reach));
    to = to < 0 ? 0 : to >= n ? n - 1 : to;

    int job = order[from];
    if (is_swap) order[from] = order[to];
    else if (from < to) memmove(order + from, order + from + 1, (size_t)(to - from) * sizeof *order);
    else memmove(order + to + 1, order + to, (size_t)(from - to) * sizeof *order);
    order[to] = job;
}

static int read_jobs(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) return 0;
    int is_whole = fscanf(file, "%d", &n) == 1 && n >= 1 && n <= MOST_JOBS;
    for (int i = 0; is_whole && i < n; i++) is_whole = fscanf(file, "%lf %lf %lf", &jobs[i].p, &jobs[i].d, &jobs[i].w) == 3;
    fclose(file);
    return is_whole;
}

/* Returns the least cost and leaves its order in `best`, or returns -1 for a wrong file or parameter. */
double solve(int argc, char **argv) {
    word_count = argc;
    words = argv;
    int restarts = (int)number("restarts", "1");
    int memory = (int)number("memory", "100");
    if (argc < 3 || !read_jobs(argv[1]) || restarts < 1 || memory < 1 || memory > LONGEST_MEMORY) return -1;

    const char *rule = text("rule", "anneal");
    const char *move = text("move", "swap");
    int is_late = strcmp(rule, "late") == 0;
    int is_threshold = strcmp(rule, "threshold") == 0;
    double swap_share = strcmp(move, "mixed") == 0 ? number("swaps", "0.5") : strcmp(move, "swap") == 0;
    int reach = (int)number("reach", "3");
    int moves = MOVES / restarts;
    double first_heat = number("heat", "10");
    double cooling = pow(number("chill", "0.01"), 1.0 / moves);
    state = strtoull(argv[2], NULL, 10);

    static double past[LONGEST_MEMORY];
    int order[MOST_JOBS], next[MOST_JOBS];
    size_t bytes = (size_t)n * sizeof *order;
    for (int i = 0; i < n; i++) best[i] = i;
    double least = cost(best);

    /* Each restart heats the best order again. Late acceptance compares with the cost `memory` moves ago. */
    for (int restart = 0; restart < restarts; restart++) {
        memcpy(order, best, bytes);
        double now = least, heat = first_heat;
        for (int i = 0; i < memory; i++) past[i] = now;

        for (int i = 0; i < moves; i++, heat *= cooling) {
            memcpy(next, order, bytes);
            change(next, reach, uniform() < swap_share);
            double then = cost(next);
            double limit = is_late ? past[i % memory] : now + (is_threshold ? heat : -heat * log(1 - uniform()));
            if (then <= now || then <= limit) {
                memcpy(order, next, bytes);
                now = then;
            }
            past[i % memory] = now;
            if (now < least) {
                memcpy(best, order, bytes);
                least = now;
            }
        }
    }
    return least;
}

int main(int argc, char **argv) {
    if (solve(argc, argv) < 0) {
        fprintf(stderr, "usage: annealer JOBS_FILE SEED [NAME=VALUE]...\n");
        return 2;
    }
    printf("order:");
    for (int i = 0; i < n; i++) printf(" %d", best[i]);
    printf("\n");
    return 0;
}
