"""The words by which columns are known. To teach the reader a language or a portal, add them here.

Write each as it stands in a heading. Case, accents and punctuation do not matter.
"""

# Longitude and latitude.
DEGREES = {
    "Arabic": ("خط الطول", "خط العرض"),
    "Bengali": ("দ্রাঘিমাংশ", "অক্ষাংশ"),
    "Chinese": ("经度|經度|东经|東經", "纬度|緯度|维度|北纬"),
    "Czech": ("zeměpisná délka", "zeměpisná šířka"),
    "Danish, Norwegian": ("længdegrad|lengdegrad", "breddegrad"),
    "Dutch": ("lengtegraad", "breedtegraad"),
    "English, French, Portuguese": ("longitude|longtitude|long|lon|lng", "latitude|lattitude|lat"),
    "Finnish": ("pituusaste", "leveysaste"),
    "German": ("Längengrad|Laengengrad", "Breitengrad"),
    "Greek": ("γεωγραφικό μήκος", "γεωγραφικό πλάτος"),
    "Hebrew": ("קו אורך", "קו רוחב"),
    "Hindi": ("देशांतर|देशान्तर", "अक्षांश"),
    "Indonesian, Malay": ("bujur", "lintang"),
    "Italian, Romanian": ("longitudine", "latitudine"),
    "Japanese": ("経度|東経", "北緯"),
    "Korean": ("경도", "위도"),
    "Persian": ("طول جغرافیایی", "عرض جغرافیایی"),
    "Polish": ("długość geograficzna", "szerokość geograficzna"),
    "Russian, Ukrainian": ("долгота|довгота", "широта"),
    "Spanish, Swedish": ("longitud", "latitud"),
    "Thai": ("ลองจิจูด", "ละติจูด"),
    "Turkish": ("boylam", "enlem"),
    "Vietnamese": ("kinh độ", "vĩ độ"),
}
# Across and up, in any unit. Many of these also mean the length and the width of a thing.
AXES = {
    "Any": ("x", "y"),
    "Chinese": ("横", "纵"),
    "Dutch": ("lengte", "breedte"),
    "English": ("easting|east", "northing|north"),
    "German": ("Rechtswert|Ostwert|Ost|Länge|Laenge", "Hochwert|Nordwert|Nord|Breite"),
    "Hungarian": ("hosszúság", "szélesség"),
    "Polish": ("długość", "szerokość"),
    "Romance languages": ("este|leste|est", "norte"),
}
# One column that holds both, with the longitude first, the latitude first, or either.
BOTH = {
    "xy": "经纬度|经纬|經緯度|lon lat|long lat|lng lat|lonlat|lnglat|longitude latitude|x y|xy",
    "yx": "纬经度|緯度経度|lat lon|lat long|lat lng|latlon|latlong|latlng|latitude longitude|"
    "geo point 2d",
}
PLACES = "location|position|point|geo|geo point|geopoint|geolocation|loc|位置"
# Words that say nothing about which pair a column belongs to.
FILLER = (
    "coordinates|coordinate|coordonnées|coordonnée|coordenadas|coordenada|koordinaten|koordinate|"
    "koordinat|coords|coord|координаты|координата|坐标系|坐标|座標|좌표|decimal|degrees|degree|deg|"
    "dd|d|m|gcs|location|geografische|geographische|度"
)
SYSTEMS = {
    "wgs84": "wgs 1984|wgs 84|wgs|gps",
    "gcj02": "gcj 02|gcj 2|gcj|amap|gaode|高德|火星|腾讯",
    "bd09": "bd 09 ll|bd 09|baidu|百度",
}
# Which way a heading counts its degrees.
FORWARDS = {"x": "e|east|este|leste|ost", "y": "n|north|norte|nord"}
BACKWARDS = {"x": "w|west|oeste|ouest|西经|西経", "y": "s|south|sur|sul|sud|南纬|南緯"}
HEMISPHERE = "hemisphere|hemi|hem|ns|ew|n s|e w|dir|direction|ref|field"
MINUTES, SECONDS = "minutes|minute|minutos|min|mins|分", "seconds|second|segundos|sec|secs|seg|秒"
ZONE = "zone|zona|huso|fuso|utm|带号"
CRS_CODE = "epsg|srid|geodetic datum|geodeticdatum"
# A column, and the values in it that say that nothing was there: Movebank's and Darwin Core's.
ABSENT = {"visible": ("false", "f", "0"), "occurrenceStatus": ("absent",)}
