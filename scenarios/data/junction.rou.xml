<routes>
    <vType id="hatchback" length="4.2" width="1.8" height="1.5" sigma="0"/>
    <vType id="city_bus" vClass="bus" length="12" width="2.5" height="3.2" sigma="0"/>
    <trip id="ahead" type="hatchback" depart="0" departSpeed="10" departPos="25" from="left0A0" to="A0right0"/>
    <trip id="behind" type="hatchback" depart="0" departSpeed="10" departPos="5" from="left0A0" to="A0bottom0"/>
    <person id="walker" depart="0" departPos="30"><walk from="top0A0" to="A0right0"/></person>
    <trip id="bus.0" type="city_bus" depart="4" departSpeed="8" from="right0A0" to="A0left0"/>
</routes>
