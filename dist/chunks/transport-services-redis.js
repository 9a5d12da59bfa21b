const e=require("./transport-services-readiness.js"),t=Buffer.from(`*1\r
$4\r
PING\r
`),n=/^-(NOAUTH|NOPERM)\b/,r=e.a({service:`Redis`,question:t,read:function(e){let t=e.toString();if(!/^([+-]|$)/.test(t))return`foreign`;let r=t.indexOf(`\r
`);if(r<0)return`incomplete`;let i=t.slice(0,r);return i===`+PONG`||n.test(i)?`ready`:/^-[A-Z]/.test(i)?{notReady:i.slice(1)}:`foreign`}});exports.redis=r;