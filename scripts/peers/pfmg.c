/* Times hypre's PFMG on a SIMION array, for the benchmark of Refine.
 *
 *     pfmg UNREFINED.pa EXACT.pa
 *
 * The arrays must have cells of 1 mm, no fractional surface, and potentials from 0 to 1. For each of
 * several settings, the tolerance is lowered until no point is wrong by more than 1e-6. The program
 * prints the best time in seconds. That time has hypre's set-up, but not the filling of its matrix.
 */
#include <HYPRE_struct_ls.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int is_planar, size[3];
    double threshold, *stored;
    long count;
} Array;

static Array read_array(const char *path) {
    Array array;
    char header[32];
    FILE *file = fopen(path, "rb");
    if (!file || fread(header, 32, 1, file) != 1) exit(1);
    memcpy(&array.is_planar, header + 4, 4);
    memcpy(&array.threshold, header + 8, 8);
    memcpy(array.size, header + 16, 12);
    array.count = (long)array.size[0] * array.size[1] * array.size[2];
    array.stored = malloc(8 * array.count);
    if (fread(array.stored, 8 * array.count, 1, file) != 1) exit(1);
    fclose(file);
    return array;
}

static int is_metal(const Array *array, long point) { return array->stored[point] > array->threshold; }

/* Returns the weight of the link from a point to the next one along an axis. */
static double link_weight(const Array *array, const int point[3], int along) {
    double weight = 1;
    for (int axis = 0; axis < 3; axis++) {
        int index = point[axis], last = array->size[axis] - 1;
        int is_radius = axis == 1 && !array->is_planar;
        if (axis == along) weight *= is_radius ? index + 0.5 : 1;
        else if (is_radius) weight *= index == 0 ? 0.125 : index == last ? (last - 0.5) / 2 : index;
        else if (last > 0 && (index == 0 || index == last)) weight /= 2;
    }
    return weight;
}

/* Fills the diagonal and the lower half of the stencil. An electrode's equation is "x = 0". */
static void assemble(const Array *array, int dimensions, double *stencil, double *source) {
    const int *size = array->size;
    long strides[3] = {1, size[0], (long)size[0] * size[1]};
    int entries = dimensions + 1;
    for (long low = 0; low < array->count; low++) {
        int point[3] = {low % size[0], low / size[0] % size[1], low / strides[2]};
        for (int axis = 0; axis < dimensions; axis++) {
            if (point[axis] + 1 == size[axis]) continue;
            long ends[2] = {low, low + strides[axis]};
            double weight = link_weight(array, point, axis);
            for (int end = 0; end < 2; end++) {
                long own = ends[end], other = ends[1 - end];
                stencil[entries * own] += weight;
                if (!is_metal(array, own) && is_metal(array, other))
                    source[own] += weight * (array->stored[other] - 2 * array->threshold);
            }
            if (!is_metal(array, ends[0]) && !is_metal(array, ends[1]))
                stencil[entries * ends[1] + 1 + axis] = -weight;
        }
    }
}

/* Solves by conjugate gradients with one cycle of PFMG a step. Returns the seconds. */
static double solve(HYPRE_StructMatrix matrix, HYPRE_StructVector source, HYPRE_StructVector result,
                    int relaxation, int coarse_operator, double tolerance) {
    HYPRE_StructSolver gradients, cycle;
    HYPRE_StructVectorSetConstantValues(result, 0);
    double start = MPI_Wtime();
    HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &cycle);
    HYPRE_StructPFMGSetMaxIter(cycle, 1);
    HYPRE_StructPFMGSetTol(cycle, 0);
    HYPRE_StructPFMGSetZeroGuess(cycle);
    HYPRE_StructPFMGSetRelaxType(cycle, relaxation);
    HYPRE_StructPFMGSetRAPType(cycle, coarse_operator);
    HYPRE_StructPCGCreate(MPI_COMM_WORLD, &gradients);
    HYPRE_StructPCGSetTol(gradients, tolerance);
    HYPRE_StructPCGSetMaxIter(gradients, 100);
    HYPRE_StructPCGSetPrecond(gradients, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, cycle);
    HYPRE_StructPCGSetup(gradients, matrix, source, result);
    HYPRE_StructPCGSolve(gradients, matrix, source, result);
    double seconds = MPI_Wtime() - start;
    HYPRE_StructPCGDestroy(gradients);
    HYPRE_StructPFMGDestroy(cycle);
    return seconds;
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    MPI_Init(&argc, &argv);
    HYPRE_Init();
    Array array = read_array(argv[1]), exact = read_array(argv[2]);
    int dimensions = array.size[2] > 1 ? 3 : 2;
    int low[3] = {0}, high[3] = {array.size[0] - 1, array.size[1] - 1, array.size[2] - 1};
    int offsets[4][3] = {{0, 0, 0}, {-1, 0, 0}, {0, -1, 0}, {0, 0, -1}}, entries[4] = {0, 1, 2, 3};
    double *weights = calloc((dimensions + 1) * array.count, 8), *values = calloc(array.count, 8);
    assemble(&array, dimensions, weights, values);

    HYPRE_StructGrid grid;
    HYPRE_StructGridCreate(MPI_COMM_WORLD, dimensions, &grid);
    HYPRE_StructGridSetExtents(grid, low, high);
    HYPRE_StructGridAssemble(grid);
    HYPRE_StructStencil stencil;
    HYPRE_StructStencilCreate(dimensions, dimensions + 1, &stencil);
    for (int entry = 0; entry <= dimensions; entry++) HYPRE_StructStencilSetElement(stencil, entry, offsets[entry]);
    HYPRE_StructMatrix matrix;
    HYPRE_StructMatrixCreate(MPI_COMM_WORLD, grid, stencil, &matrix);
    HYPRE_StructMatrixSetSymmetric(matrix, 1);
    HYPRE_StructMatrixInitialize(matrix);
    HYPRE_StructMatrixSetBoxValues(matrix, low, high, dimensions + 1, entries, weights);
    HYPRE_StructMatrixAssemble(matrix);
    HYPRE_StructVector vectors[2];
    for (int index = 0; index < 2; index++) {
        HYPRE_StructVectorCreate(MPI_COMM_WORLD, grid, &vectors[index]);
        HYPRE_StructVectorInitialize(vectors[index]);
        HYPRE_StructVectorSetBoxValues(vectors[index], low, high, values);
        HYPRE_StructVectorAssemble(vectors[index]);
    }

    /* The settings are Jacobi with either kind of coarse operator, and red-black Gauss-Seidel. */
    int settings[3][2] = {{1, 0}, {1, 1}, {2, 1}};
    double best = INFINITY;
    for (int setting = 0; setting < 3; setting++) {
        for (double tolerance = 1e-6; tolerance > 1e-11; tolerance /= 3) {
            double seconds = solve(matrix, vectors[0], vectors[1], settings[setting][0], settings[setting][1], tolerance);
            HYPRE_StructVectorGetBoxValues(vectors[1], low, high, values);
            double error = 0;
            for (long point = 0; point < array.count; point++)
                if (!is_metal(&array, point)) error = fmax(error, fabs(values[point] - exact.stored[point]));
            if (error <= 1e-6) best = fmin(best, seconds);
            if (error <= 1e-6 || seconds > 2 * best) break;
        }
    }
    printf("%f\n", best);
    MPI_Finalize();
    return 0;
}
