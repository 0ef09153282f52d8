import { readSeries } from "gridstep/data";
import { expectSound } from "../data/support.js";
import { fuzz } from "./fuzz.js";
import { mutateText, pick } from "./mutate.js";

const rows = (write) => Array.from({ length: 6 }, (_, k) => write(k)).join("\n");
const PIECES = [
  ...'",;\t| \n\r#-+.:/TZe09',
  ...["PM", "CET", "Feb", "24:00", "60", "31", "1e308", "+14:00", "unavailable", "°C", "0000"],
];
const OPTIONS = [{}, { timeZone: "Europe/Berlin" }, { dateOrder: "dmy" }, { decimal: "," }];

fuzz("logs", {
  samples: () => [
    `time,T,power\n${rows((k) => `2024-10-27T0${k}:30:00.25+02:00,${20 + k / 4},${k % 2 ? "on" : "off"}`)}`,
    `Heizung\nDatum;Uhrzeit;Küche [°C]\n${rows((k) => `27.10.2024;0${[1, 2, 2, 2, 3, 3][k]}:${k % 2 ? 15 : 45};19,${k}`)}\nEnde`,
    `Date\tLevel\n${rows((k) => `2/${29 - k}/24 ${12 - k}:05 AM\t${k} kWh`)}`,
    `when,a\n${rows((k) => `"Tue, ${k + 1} Mar 2022 10:00:00 GMT","1,23${k}.5"`)}`,
    rows((k) => `${1700000000000 + 500 * k} ${k}e-2`),
    `entity_id,state,last_changed\n${rows((k) => `sensor.${"ab"[k % 2]},${k},2024-01-0${k + 1}T00:00:00.000Z`)}`,
    `#group,false,false,false,false,true\n#datatype,string,long,dateTime:RFC3339,double,string\n#default,_result,,,,\n,result,table,_time,_value,_field\n${rows((k) => `,,${k >> 2},2024-01-01T00:0${k}:00Z,${k},${"ab"[k >> 2]}`)}`,
  ],
  change: (sample, below) =>
    Array.from({ length: 1 + below(3) }).reduce((text) => mutateText(text, below, PIECES), sample),
  read: (text) =>
    expectSound(
      readSeries(
        text,
        pick(OPTIONS, (n) => text.length % n),
      ),
    ),
});
