// A warning hops down a platoon. A car that brakes sends it with its stop lamp, and the car behind brakes a reaction
// time after the first packet that it receives. The program prints a CSV row for each car.
#include <iomanip>

#include "vvlc-channel.h"

using namespace ns3;

constexpr int CARS = 4, PACKET_BYTES = 300;
// Milliseconds: when the first car brakes, the reaction time, from one packet to the next, and the end.
constexpr int ALARM = 500, REACTION = 200, PERIOD = 4, END = 6000;
constexpr double BRAKING = 6; // m/s²

struct Car {
    Ptr<VvlcChannel> channel;
    Ptr<SimpleNetDevice> device;
    std::string name;
    double brakesAt = NAN;
    int sent = 0, received = 0;

    void Brake() {
        brakesAt = Simulator::Now().GetSeconds();
        Require(vvlc_change_speed(channel->Now(), channel->Find(VVLC_ACTOR, name), 0, BRAKING));
        // Each car sends in the slots of a common clock.
        const int64_t slot = (Simulator::Now().GetMilliSeconds() / PERIOD + 1) * PERIOD;
        Simulator::Schedule(MilliSeconds(slot) - Simulator::Now(), &Car::Send, this);
    }

    void Send() {
        if (Simulator::Now() >= MilliSeconds(END)) return;
        sent += device->Send(Create<Packet>(PACKET_BYTES), device->GetBroadcast(), 0);
        Simulator::Schedule(MilliSeconds(PERIOD), &Car::Send, this);
    }

    bool Receive(Ptr<NetDevice>, Ptr<const Packet>, uint16_t, const Address&) {
        if (received++ == 0) Simulator::Schedule(MilliSeconds(REACTION), &Car::Brake, this);
        return true;
    }
};

int main(int count, char** arguments) {
    std::string scenario = "examples/ns3/platoon.yaml";
    CommandLine line;
    line.AddValue("scenario", "The scenario of vvlc", scenario);
    line.Parse(count, arguments);

    const auto channel = CreateObject<VvlcChannel>(scenario);
    std::vector<Car> cars;
    cars.reserve(CARS);
    for (int index = 0; index < CARS; index++) {
        const auto device = DynamicCast<SimpleNetDevice>(SimpleNetDeviceHelper().Install(CreateObject<Node>(), channel).Get(0));
        Car& car = cars.emplace_back(Car{channel, device, "car" + std::to_string(index + 1)});
        device->SetReceiveCallback(MakeCallback(&Car::Receive, &car));
        if (index > 0) {
            const Car& ahead = cars[index - 1];
            channel->Connect(ahead.device, device, "to_" + car.name, ahead.name + "/brake", car.name + "/front");
        }
    }
    Simulator::Schedule(MilliSeconds(ALARM), &Car::Brake, &cars[0]);
    Simulator::Stop(MilliSeconds(END));
    Simulator::Run();

    std::cout << "car,brakes_at,sent,received\n" << std::setprecision(10);
    for (const Car& car : cars) std::cout << car.name << ',' << car.brakesAt << ',' << car.sent << ',' << car.received << '\n';
    Simulator::Destroy();
}
