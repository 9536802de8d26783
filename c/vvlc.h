/* The C interface of vvlc. `cargo build --release -p vvlc-c` builds the library; link it with -lvvlc_c.
 *
 * Every function but vvlc_message returns VVLC_OK or an error, and then leaves its results as they were. Units are SI,
 * angles are radians, and text is UTF-8. Any thread may call any function. No handle is 0, and that of a closed
 * simulation is never used again. */
#ifndef VVLC_H
#define VVLC_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef int32_t vvlc_status;
enum {
    VVLC_OK = 0,
    VVLC_FAILURE = 1,   /* A cause outside the input, such as a full disk. */
    VVLC_BAD_INPUT = 2, /* A wrong scenario, name, handle, number or null pointer. */
    VVLC_PANIC = 3      /* A fault in vvlc. Close the simulation. */
};

enum { VVLC_ACTOR = 1, VVLC_EMITTER = 2, VVLC_DETECTOR = 3, VVLC_CONNECTION = 4 };

typedef int32_t vvlc_simulation;
/* An actor, an emitter, a detector or a connection. It holds for every simulation of the same scenario. */
typedef int32_t vvlc_handle;

typedef struct {
    double x, y, z, heading, pitch, roll;
    double speed; /* It is reported, and swings the suspension, but does not move an actor whose pose was set. */
} vvlc_pose;

/* Each field is the trace's dataset of that name. The last three are NaN for a detector without a receiver. */
typedef struct {
    double dc_gain, mean_delay, power_delay_spread, distance, received_power, snr_db, ber;
} vvlc_link;

typedef struct {
    double sinr_db, ber, packet_error_rate, bit_rate;
    int32_t is_in_outage, is_active;
} vvlc_connection;

typedef struct {
    double time;
    vvlc_handle actor;
    vvlc_handle other; /* 0 for a wall or a building. */
} vvlc_collision;

/* The message of this thread's last error, or the warning that it took last. It lasts until the next of those. */
const char *vvlc_message(void);

/* `scenario` is a file or the name of a scene. Each of the `count` overrides is KEY=VALUE, as for --set. */
vvlc_status vvlc_open(const char *scenario, const char *const *overrides, size_t count, vvlc_simulation *simulation);
/* It ends a recording. The handle is void afterwards, also if that fails. */
vvlc_status vvlc_close(vvlc_simulation simulation);
/* Writes each step into a trace. It must come before the first advance. */
vvlc_status vvlc_record(vvlc_simulation simulation, const char *path);
/* Goes back to the start of a run, counted from 0. */
vvlc_status vvlc_reset(vvlc_simulation simulation, size_t run);
/* Moves on to any later time of the scenario. */
vvlc_status vvlc_advance(vvlc_simulation simulation, double time);

/* `kind` is such as VVLC_EMITTER, and `name` is as in a trace, such as "car1/brake". */
vvlc_status vvlc_find(vvlc_simulation simulation, int32_t kind, const char *name, vvlc_handle *handle);

/* Every field is NaN outside the time of the actor's track. */
vvlc_status vvlc_get_pose(vvlc_simulation simulation, vvlc_handle actor, vvlc_pose *pose);
/* The actor holds the pose from now on. */
vvlc_status vvlc_set_pose(vvlc_simulation simulation, vvlc_handle actor, const vvlc_pose *pose);
/* The actor heads for the speed `to` at `rate`, in place of its planned changes. */
vvlc_status vvlc_change_speed(vvlc_simulation simulation, vvlc_handle actor, double to, double rate);

/* Each call solves what it needs of the channel, at the present time. */
vvlc_status vvlc_read_link(vvlc_simulation simulation, vvlc_handle emitter, vvlc_handle detector, vvlc_link *link);
vvlc_status vvlc_read_connection(vvlc_simulation simulation, vvlc_handle connection, vvlc_connection *figures);

/* Sets `count` to the number of collisions so far, and fills in the first ones, as far as there is `room`. */
vvlc_status vvlc_collisions(vvlc_simulation simulation, vvlc_collision *collisions, size_t room, size_t *count);
/* Sets `found` to 1 and vvlc_message to the oldest warning that was not yet taken, or `found` to 0. Show these to the
 * user: they tell of results that may be wrong. */
vvlc_status vvlc_take_warning(vvlc_simulation simulation, int32_t *found);

#ifdef __cplusplus
}
#endif
#endif
