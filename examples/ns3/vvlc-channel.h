// A channel for ns-3 that takes each packet's delay and loss from vvlc. It carries the packets of SimpleNetDevice.
#ifndef VVLC_CHANNEL_H
#define VVLC_CHANNEL_H

#include <cmath>
#include <iostream>
#include <string>
#include <vector>

#include "ns3/core-module.h"
#include "ns3/network-module.h"
#include "vvlc.h"

inline void Require(vvlc_status status) { NS_ABORT_MSG_IF(status != VVLC_OK, vvlc_message()); }

class VvlcChannel : public ns3::SimpleChannel {
  public:
    explicit VvlcChannel(const std::string& scenario) { Require(vvlc_open(scenario.c_str(), nullptr, 0, &m_drive)); }

    ~VvlcChannel() override {
        ShowWarnings();
        Require(vvlc_close(m_drive));
    }

    vvlc_handle Find(int32_t kind, const std::string& name) const {
        vvlc_handle handle = 0;
        Require(vvlc_find(m_drive, kind, name.c_str(), &handle));
        return handle;
    }

    // The simulation at the present time of ns-3, to read or to command.
    vvlc_simulation Now() {
        Require(vvlc_advance(m_drive, ns3::Simulator::Now().GetSeconds()));
        ShowWarnings();
        return m_drive;
    }

    // Packets from `sender` reach `receiver` with the errors of a connection, and the delay of one of its links.
    void Connect(ns3::Ptr<ns3::SimpleNetDevice> sender, ns3::Ptr<ns3::SimpleNetDevice> receiver,
                 const std::string& connection, const std::string& emitter, const std::string& detector) {
        m_hops.push_back({sender, receiver, Find(VVLC_CONNECTION, connection), Find(VVLC_EMITTER, emitter),
                          Find(VVLC_DETECTOR, detector)});
    }

    // The channel at a packet's first bit holds for all of it. Every lit lamp interferes, whether it sends or not.
    void Send(ns3::Ptr<ns3::Packet> packet, uint16_t protocol, ns3::Mac48Address to, ns3::Mac48Address from,
              ns3::Ptr<ns3::SimpleNetDevice> sender) override {
        for (const Hop& hop : m_hops) {
            if (hop.sender != sender) continue;
            vvlc_connection connection;
            Require(vvlc_read_connection(Now(), hop.connection, &connection));
            const double bits = 8.0 * packet->GetSize();
            if (m_random->GetValue() >= std::exp(bits * std::log1p(-connection.ber))) continue;

            vvlc_link link;
            Require(vvlc_read_link(m_drive, hop.emitter, hop.detector, &link));
            // Another lamp of the connection may carry the packet while this link is dark.
            const double flight = link.dc_gain > 0 ? link.mean_delay : 0;
            ns3::Simulator::ScheduleWithContext(hop.receiver->GetNode()->GetId(),
                                                ns3::Seconds(flight + bits / connection.bit_rate),
                                                &ns3::SimpleNetDevice::Receive, hop.receiver, packet->Copy(), protocol,
                                                to, from);
        }
    }

  private:
    struct Hop {
        ns3::Ptr<ns3::SimpleNetDevice> sender, receiver;
        vvlc_handle connection, emitter, detector;
    };

    void ShowWarnings() const {
        for (int32_t found; vvlc_take_warning(m_drive, &found) == VVLC_OK && found;) {
            std::cerr << "warning: " << vvlc_message() << "\n";
        }
    }

    vvlc_simulation m_drive = 0;
    std::vector<Hop> m_hops;
    ns3::Ptr<ns3::UniformRandomVariable> m_random = ns3::CreateObject<ns3::UniformRandomVariable>();
};

#endif
