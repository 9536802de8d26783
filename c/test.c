/* Uses the C interface rightly and wrongly. tests/test_c.py runs it under valgrind, with a scenario as its argument. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vvlc.h"

#define CHECK(holds) \
    if (!(holds)) exit((fprintf(stderr, "line %d: %s\n%s\n", __LINE__, #holds, vvlc_message()), 1))
#define OK(call) CHECK((call) == VVLC_OK)
#define REFUSED(call, words) CHECK((call) == VVLC_BAD_INPUT && strstr(vvlc_message(), words))
#define NEAR(found, wanted) CHECK(fabs((found) / (wanted) - 1) < 1e-5)

int main(int count, char **arguments) {
    const char *scenario = arguments[count - 1], *faster[] = {"actors.a.speed=4"}, *wrong[] = {"sped=1", NULL};
    const double pi = acos(-1);
    vvlc_simulation drive, other;
    vvlc_handle a, b, lamp, eye, it, unused = 0;
    vvlc_link link;
    vvlc_connection figures;
    vvlc_pose pose;
    vvlc_collision crash;
    size_t crashes;
    int32_t found;

    OK(vvlc_open(scenario, faster, 1, &drive));
    OK(vvlc_find(drive, VVLC_ACTOR, "a", &a));
    OK(vvlc_find(drive, VVLC_ACTOR, "b", &b));
    OK(vvlc_find(drive, VVLC_EMITTER, "a/lamp", &lamp));
    OK(vvlc_find(drive, VVLC_DETECTOR, "b/eye", &eye));
    OK(vvlc_find(drive, VVLC_CONNECTION, "it", &it));
    OK(vvlc_record(drive, "recorded.h5"));

    /* Between two steps, the lamp has come to 18.7 m. Its gain is A/(πd²). */
    OK(vvlc_advance(drive, 0.325));
    OK(vvlc_read_link(drive, lamp, eye, &link));
    NEAR(link.distance, 18.7);
    NEAR(link.dc_gain, 1e-4 / (pi * 18.7 * 18.7));
    NEAR(link.received_power, 0.1 * link.dc_gain);
    NEAR(link.mean_delay, 62e-9);
    CHECK(link.power_delay_spread == 0);
    NEAR(link.ber, erfc(sqrt(pow(10, link.snr_db / 10) / 2)) / 2);
    OK(vvlc_read_connection(drive, it, &figures));
    NEAR(figures.sinr_db, link.snr_db);
    NEAR(figures.packet_error_rate, 1 - pow(1 - figures.ber, 2400));
    CHECK(figures.bit_rate == 1e6 && figures.is_active && figures.is_in_outage == (figures.ber > 1e-3));

    OK(vvlc_change_speed(drive, a, 0, 4));
    OK(vvlc_advance(drive, 2));
    OK(vvlc_get_pose(drive, a, &pose));
    NEAR(pose.x, 3.3);
    pose.x = 19.5;
    OK(vvlc_set_pose(drive, a, &pose));
    OK(vvlc_advance(drive, 2.05));
    OK(vvlc_collisions(drive, NULL, 0, &crashes));
    OK(vvlc_collisions(drive, &crash, 1, &crashes));
    CHECK(crashes == 1 && crash.actor == a && crash.other == b && crash.time > 2 && crash.time <= 2.05);
    OK(vvlc_take_warning(drive, &found));
    CHECK(found && strstr(vvlc_message(), "collides"));
    OK(vvlc_take_warning(drive, &found));
    CHECK(!found);

    REFUSED(vvlc_advance(drive, 1), "reset");
    REFUSED(vvlc_advance(drive, NAN), "cannot advance");
    REFUSED(vvlc_reset(drive, SIZE_MAX), "no run");
    OK(vvlc_reset(drive, 0));
    OK(vvlc_read_link(drive, lamp, eye, &link));
    NEAR(link.distance, 20);

    REFUSED(vvlc_read_link(drive, eye, lamp, &link), "no emitter");
    REFUSED(vvlc_read_link(drive, lamp, eye + 1, &link), "no detector");
    REFUSED(vvlc_read_connection(drive, -1, &figures), "no connection");
    REFUSED(vvlc_get_pose(drive, 0, &pose), "no actor");
    REFUSED(vvlc_change_speed(drive, INT32_MIN, 0, 1), "no actor");
    REFUSED(vvlc_change_speed(drive, a, -1, 1), "speed");
    REFUSED(vvlc_find(drive, 0, "a", &unused), "no kind");
    REFUSED(vvlc_find(drive, VVLC_EMITTER, "a/lump", &unused), "a/lamp");
    REFUSED(vvlc_find(drive, VVLC_ACTOR, "\xff", &unused), "UTF-8");
    REFUSED(vvlc_advance(0, 1), "no open simulation");
    REFUSED(vvlc_open("missing.yaml", NULL, 0, &other), "missing.yaml");
    REFUSED(vvlc_open(scenario, wrong, 1, &other), "sped");
    CHECK(unused == 0 && link.distance == 20);

    REFUSED(vvlc_open(NULL, NULL, 0, &other), "null");
    REFUSED(vvlc_open(scenario, NULL, 1, &other), "null");
    REFUSED(vvlc_open(scenario, wrong, 2, &other), "null");
    REFUSED(vvlc_open(scenario, NULL, 0, NULL), "null");
    REFUSED(vvlc_record(drive, NULL), "null");
    REFUSED(vvlc_find(drive, VVLC_ACTOR, NULL, &unused), "null");
    REFUSED(vvlc_find(drive, VVLC_ACTOR, "a", NULL), "null");
    REFUSED(vvlc_get_pose(drive, a, NULL), "null");
    REFUSED(vvlc_set_pose(drive, a, NULL), "null");
    REFUSED(vvlc_read_link(drive, lamp, eye, NULL), "null");
    REFUSED(vvlc_read_connection(drive, it, NULL), "null");
    REFUSED(vvlc_collisions(drive, NULL, 1, &crashes), "null");
    REFUSED(vvlc_collisions(drive, &crash, 1, NULL), "null");
    REFUSED(vvlc_take_warning(drive, NULL), "null");

    OK(vvlc_close(drive));
    OK(vvlc_open(scenario, NULL, 0, &other));
    REFUSED(vvlc_close(drive), "no open simulation");
    OK(vvlc_close(other));
    return 0;
}
