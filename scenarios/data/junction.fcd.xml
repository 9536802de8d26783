<?xml version="1.0" encoding="UTF-8"?>
<!-- Simulated by SUMO from junction.rou.xml, on a crossing of two 160 m roads. -->
<fcd-export>
    <timestep time="0.00">
        <vehicle id="ahead" x="25.00" y="78.40" angle="90.00" type="hatchback" speed="10.00"/>
        <vehicle id="behind" x="5.00" y="78.40" angle="90.00" type="hatchback" speed="10.00"/>
        <person id="walker" x="75.20" y="130.00" angle="180.00" type="DEFAULT_PEDTYPE" speed="0.00"/>
    </timestep>
    <timestep time="0.50">
        <vehicle id="ahead" x="30.39" y="78.40" angle="90.00" type="hatchback" speed="11.30"/>
        <vehicle id="behind" x="10.39" y="78.40" angle="90.00" type="hatchback" speed="11.30"/>
        <person id="walker" x="75.20" y="129.37" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.24"/>
    </timestep>
    <timestep time="1.00">
        <vehicle id="ahead" x="36.43" y="78.40" angle="90.00" type="hatchback" speed="12.60"/>
        <vehicle id="behind" x="16.43" y="78.40" angle="90.00" type="hatchback" speed="12.60"/>
        <person id="walker" x="75.20" y="128.74" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.19"/>
    </timestep>
    <timestep time="1.50">
        <vehicle id="ahead" x="43.12" y="78.40" angle="90.00" type="hatchback" speed="13.90"/>
        <vehicle id="behind" x="22.92" y="78.40" angle="90.00" type="hatchback" speed="13.03"/>
        <person id="walker" x="75.20" y="128.10" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.24"/>
    </timestep>
    <timestep time="2.00">
        <vehicle id="ahead" x="50.32" y="78.40" angle="90.00" type="hatchback" speed="14.13"/>
        <vehicle id="behind" x="29.43" y="78.40" angle="90.00" type="hatchback" speed="13.03"/>
        <person id="walker" x="75.20" y="127.46" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.21"/>
    </timestep>
    <timestep time="2.50">
        <vehicle id="ahead" x="56.71" y="78.40" angle="90.00" type="hatchback" speed="11.88"/>
        <vehicle id="behind" x="35.93" y="78.40" angle="90.00" type="hatchback" speed="12.82"/>
        <person id="walker" x="75.20" y="126.82" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.14"/>
    </timestep>
    <timestep time="3.00">
        <vehicle id="ahead" x="61.97" y="78.40" angle="90.00" type="hatchback" speed="9.63"/>
        <vehicle id="behind" x="41.83" y="78.40" angle="90.00" type="hatchback" speed="11.14"/>
        <person id="walker" x="75.20" y="126.20" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.34"/>
    </timestep>
    <timestep time="3.50">
        <vehicle id="ahead" x="66.11" y="78.40" angle="90.00" type="hatchback" speed="7.38"/>
        <vehicle id="behind" x="46.92" y="78.40" angle="90.00" type="hatchback" speed="9.53"/>
        <person id="walker" x="75.20" y="125.56" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.13"/>
    </timestep>
    <timestep time="4.00">
        <vehicle id="ahead" x="69.20" y="78.40" angle="90.00" type="hatchback" speed="5.84"/>
        <vehicle id="behind" x="51.21" y="78.40" angle="90.00" type="hatchback" speed="7.99"/>
        <vehicle id="bus.0" x="147.90" y="81.60" angle="270.00" type="city_bus" speed="8.00"/>
        <person id="walker" x="75.20" y="124.90" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.37"/>
    </timestep>
    <timestep time="4.50">
        <vehicle id="ahead" x="72.51" y="78.40" angle="90.00" type="hatchback" speed="7.14"/>
        <vehicle id="behind" x="55.29" y="78.40" angle="90.00" type="hatchback" speed="8.30"/>
        <vehicle id="bus.0" x="143.72" y="81.60" angle="270.00" type="city_bus" speed="8.60"/>
        <person id="walker" x="75.20" y="124.25" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.36"/>
    </timestep>
    <timestep time="5.00">
        <vehicle id="ahead" x="76.47" y="78.40" angle="90.00" type="hatchback" speed="8.44"/>
        <vehicle id="behind" x="59.61" y="78.40" angle="90.00" type="hatchback" speed="8.89"/>
        <vehicle id="bus.0" x="139.24" y="81.60" angle="270.00" type="city_bus" speed="9.20"/>
        <person id="walker" x="75.20" y="123.62" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.22"/>
    </timestep>
    <timestep time="5.50">
        <vehicle id="ahead" x="81.08" y="78.40" angle="90.00" type="hatchback" speed="9.74"/>
        <vehicle id="behind" x="64.14" y="78.40" angle="90.00" type="hatchback" speed="8.53"/>
        <vehicle id="bus.0" x="134.46" y="81.60" angle="270.00" type="city_bus" speed="9.80"/>
        <person id="walker" x="75.20" y="123.03" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.13"/>
    </timestep>
    <timestep time="6.00">
        <vehicle id="ahead" x="86.34" y="78.40" angle="90.00" type="hatchback" speed="11.04"/>
        <vehicle id="behind" x="67.73" y="78.40" angle="90.00" type="hatchback" speed="6.28"/>
        <vehicle id="bus.0" x="129.38" y="81.60" angle="270.00" type="city_bus" speed="10.40"/>
        <person id="walker" x="75.20" y="122.40" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.14"/>
    </timestep>
    <timestep time="6.50">
        <vehicle id="ahead" x="92.25" y="78.40" angle="90.00" type="hatchback" speed="12.34"/>
        <vehicle id="behind" x="70.90" y="78.40" angle="90.00" type="hatchback" speed="6.87"/>
        <vehicle id="bus.0" x="124.00" y="81.60" angle="270.00" type="city_bus" speed="11.00"/>
        <person id="walker" x="75.20" y="121.73" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.33"/>
    </timestep>
    <timestep time="7.00">
        <vehicle id="ahead" x="98.81" y="78.40" angle="90.00" type="hatchback" speed="13.64"/>
        <vehicle id="behind" x="74.08" y="78.22" angle="92.50" type="hatchback" speed="6.11"/>
        <vehicle id="bus.0" x="118.32" y="81.60" angle="270.00" type="city_bus" speed="11.60"/>
        <person id="walker" x="75.20" y="121.11" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.12"/>
    </timestep>
    <timestep time="7.50">
        <vehicle id="ahead" x="105.99" y="78.40" angle="90.00" type="hatchback" speed="14.72"/>
        <vehicle id="behind" x="76.86" y="77.09" angle="108.29" type="hatchback" speed="6.11"/>
        <vehicle id="bus.0" x="112.34" y="81.60" angle="270.00" type="city_bus" speed="12.20"/>
        <person id="walker" x="75.20" y="120.45" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.35"/>
    </timestep>
    <timestep time="8.00">
        <vehicle id="ahead" x="113.36" y="78.40" angle="90.00" type="hatchback" speed="14.72"/>
        <vehicle id="behind" x="78.17" y="74.41" angle="144.86" type="hatchback" speed="6.11"/>
        <vehicle id="bus.0" x="106.13" y="81.60" angle="270.00" type="city_bus" speed="12.18"/>
        <person id="walker" x="75.20" y="119.78" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.30"/>
    </timestep>
    <timestep time="8.50">
        <vehicle id="ahead" x="120.72" y="78.40" angle="90.00" type="hatchback" speed="14.72"/>
        <vehicle id="behind" x="78.40" y="71.30" angle="173.60" type="hatchback" speed="6.63"/>
        <vehicle id="bus.0" x="100.64" y="81.60" angle="270.00" type="city_bus" speed="10.18"/>
        <person id="walker" x="75.20" y="119.14" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.23"/>
    </timestep>
    <timestep time="9.00">
        <vehicle id="ahead" x="128.08" y="78.40" angle="90.00" type="hatchback" speed="14.72"/>
        <vehicle id="behind" x="78.40" y="67.59" angle="180.00" type="hatchback" speed="7.93"/>
        <vehicle id="bus.0" x="96.16" y="81.60" angle="270.00" type="city_bus" speed="8.18"/>
        <person id="walker" x="75.20" y="118.52" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.29"/>
    </timestep>
    <timestep time="9.50">
        <vehicle id="ahead" x="135.44" y="78.40" angle="90.00" type="hatchback" speed="14.72"/>
        <vehicle id="behind" x="78.40" y="63.24" angle="180.00" type="hatchback" speed="9.23"/>
        <vehicle id="bus.0" x="92.67" y="81.60" angle="270.00" type="city_bus" speed="6.18"/>
        <person id="walker" x="75.20" y="117.87" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.37"/>
    </timestep>
    <timestep time="10.00">
        <vehicle id="ahead" x="142.80" y="78.40" angle="90.00" type="hatchback" speed="14.72"/>
        <vehicle id="behind" x="78.40" y="58.23" angle="180.00" type="hatchback" speed="10.53"/>
        <vehicle id="bus.0" x="89.87" y="81.60" angle="270.00" type="city_bus" speed="5.74"/>
        <person id="walker" x="75.20" y="117.26" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.28"/>
    </timestep>
    <timestep time="10.50">
        <vehicle id="ahead" x="150.16" y="78.40" angle="90.00" type="hatchback" speed="14.72"/>
        <vehicle id="behind" x="78.40" y="52.58" angle="180.00" type="hatchback" speed="11.83"/>
        <vehicle id="bus.0" x="86.82" y="81.60" angle="270.00" type="city_bus" speed="6.34"/>
        <person id="walker" x="75.20" y="116.66" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.13"/>
    </timestep>
    <timestep time="11.00">
        <vehicle id="ahead" x="157.53" y="78.40" angle="90.00" type="hatchback" speed="14.72"/>
        <vehicle id="behind" x="78.40" y="46.29" angle="180.00" type="hatchback" speed="13.03"/>
        <vehicle id="bus.0" x="83.47" y="81.60" angle="270.00" type="city_bus" speed="6.94"/>
        <person id="walker" x="75.20" y="116.01" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.37"/>
    </timestep>
    <timestep time="11.50">
        <vehicle id="behind" x="78.40" y="39.77" angle="180.00" type="hatchback" speed="13.03"/>
        <vehicle id="bus.0" x="79.82" y="81.60" angle="270.00" type="city_bus" speed="7.54"/>
        <person id="walker" x="75.20" y="115.39" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.20"/>
    </timestep>
    <timestep time="12.00">
        <vehicle id="behind" x="78.40" y="33.25" angle="180.00" type="hatchback" speed="13.03"/>
        <vehicle id="bus.0" x="75.87" y="81.60" angle="270.00" type="city_bus" speed="8.14"/>
        <person id="walker" x="75.20" y="114.75" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.30"/>
    </timestep>
    <timestep time="12.50">
        <vehicle id="behind" x="78.40" y="26.74" angle="180.00" type="hatchback" speed="13.03"/>
        <vehicle id="bus.0" x="71.62" y="81.60" angle="270.00" type="city_bus" speed="8.74"/>
        <person id="walker" x="75.20" y="114.12" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.13"/>
    </timestep>
    <timestep time="13.00">
        <vehicle id="behind" x="78.40" y="20.22" angle="180.00" type="hatchback" speed="13.03"/>
        <vehicle id="bus.0" x="67.07" y="81.60" angle="270.00" type="city_bus" speed="9.34"/>
        <person id="walker" x="75.20" y="113.50" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.22"/>
    </timestep>
    <timestep time="13.50">
        <vehicle id="behind" x="78.40" y="13.70" angle="180.00" type="hatchback" speed="13.03"/>
        <vehicle id="bus.0" x="62.23" y="81.60" angle="270.00" type="city_bus" speed="9.94"/>
        <person id="walker" x="75.20" y="112.86" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.21"/>
    </timestep>
    <timestep time="14.00">
        <vehicle id="behind" x="78.40" y="7.19" angle="180.00" type="hatchback" speed="13.03"/>
        <vehicle id="bus.0" x="57.08" y="81.60" angle="270.00" type="city_bus" speed="10.54"/>
        <person id="walker" x="75.20" y="112.24" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.22"/>
    </timestep>
    <timestep time="14.50">
        <vehicle id="behind" x="78.40" y="0.67" angle="180.00" type="hatchback" speed="13.03"/>
        <vehicle id="bus.0" x="51.63" y="81.60" angle="270.00" type="city_bus" speed="11.14"/>
        <person id="walker" x="75.20" y="111.63" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.13"/>
    </timestep>
    <timestep time="15.00">
        <vehicle id="bus.0" x="45.88" y="81.60" angle="270.00" type="city_bus" speed="11.74"/>
        <person id="walker" x="75.20" y="111.01" angle="180.00" type="DEFAULT_PEDTYPE" speed="1.31"/>
    </timestep>
</fcd-export>
