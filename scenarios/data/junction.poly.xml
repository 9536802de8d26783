<additional>
    <poly id="shop" type="building" shape="30,20 70,20 70,70 30,70"/>
    <poly id="offices" type="building" shape="90,20 130,20 130,70 105,70 105,50 90,50">
        <param key="height" value="18"/>
    </poly>
    <poly id="flats" type="building" shape="30,90 70,90 70,120 30,120"/>
</additional>
